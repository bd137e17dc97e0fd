"""Table in, table out: one file for each kind of analysis."""
