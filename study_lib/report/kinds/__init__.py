"""One file for each kind of report. Its `make(spec, rows)` returns a `Product`."""
