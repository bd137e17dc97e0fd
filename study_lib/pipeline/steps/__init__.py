"""The steps of a run. Each reads files of the attempt and writes others."""
