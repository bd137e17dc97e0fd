"""A report's table, and the files that hold it."""
