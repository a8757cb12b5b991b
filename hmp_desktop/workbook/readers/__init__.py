"""One reader for each kind of file: its cells, its size, and what bare values do not tell."""
