"""Reading a config: YAML with line numbers, its keys, and the errors in it."""
