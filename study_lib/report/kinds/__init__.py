"""One file for each kind of report. Its `make(spec, context)` returns a `Product`."""
