"""The peak load of an imperfect, yielding column. `batch.py` is the way in, `data.py` the vocabulary."""
