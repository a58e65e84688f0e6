"""`attach` and the handle it returns, with a file for each group of its methods."""
