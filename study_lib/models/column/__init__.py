"""The real column."""
