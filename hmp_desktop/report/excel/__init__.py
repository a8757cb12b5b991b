"""Reports as Excel workbooks, set up for printing. Importing a module from here loads XlsxWriter."""
