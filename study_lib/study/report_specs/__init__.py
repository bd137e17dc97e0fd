"""The entries under `reports`: their keys, and the faults that show before anything is solved."""
