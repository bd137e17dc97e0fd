"""Settings for a process of our own that should start and end quickly."""

import atexit
import gc
import os


def start_quickly() -> None:
    # Imports make many objects and no garbage. Searching them for it takes a fifth of a short job's time.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    # Nothing here multiplies large matrices, and OpenBLAS starts a busy thread for each core.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
