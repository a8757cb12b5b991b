"""What web systems hand out under the name .xls: an HTML page, or XML Spreadsheet 2003."""
