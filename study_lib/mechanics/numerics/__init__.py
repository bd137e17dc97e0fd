"""Compiling, records and root finders, for every solver."""
