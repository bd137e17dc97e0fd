"""The entries under `reports`: their keys, and the errors that show before anything is solved."""
