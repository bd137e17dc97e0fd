"""Reading a config: YAML with line numbers, its keys, and the faults in it."""
