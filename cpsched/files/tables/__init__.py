"""Tables in CSV files and workbooks: from cells to orders and plans."""
