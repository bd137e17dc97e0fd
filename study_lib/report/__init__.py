"""From result files to figures, tables and one page."""
