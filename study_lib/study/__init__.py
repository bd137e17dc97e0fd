"""From a YAML file to a validated study and its cases."""
