"""A validated sweep: its cases, and the rows that they make."""
