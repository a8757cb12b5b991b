"""The solver for plans of several years. A chain is the visits of one train, each with its day and workshop."""
