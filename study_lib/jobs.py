"""What the Snakefile's rules call: `python -m study_lib.jobs STEP ATTEMPT [NUMBER...]`."""

import atexit
import gc
import os
import sys
import traceback
from contextlib import nullcontext
from pathlib import Path

from study_lib._errors import RunError
from study_lib.pipeline.attempt import Attempt, announce, errors_to_log
from study_lib.pipeline.steps import jobs_of, run_job


def start_quickly() -> None:
    """Settings for a process of our own."""
    # Imports make many objects and no garbage. Searching them for it takes a fifth of a short job's time.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    # Nothing here multiplies large matrices, and OpenBLAS starts a busy thread for each core.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


def main(step: str, folder: str, *numbers: str) -> None:
    attempt = Attempt.read(Path(folder).absolute())
    (job,) = (job for job in jobs_of(attempt) if (job.step, *job.numbers) == (step, *map(int, numbers)))
    # On a cluster, a job's output would otherwise stay in a file of the scheduler's.
    with errors_to_log(attempt) if attempt.watched else nullcontext():
        try:
            run_job(attempt, job)
        except RunError as error:
            announce(attempt, "error", text=str(error))
            sys.exit(str(error))
        except Exception:
            traceback.print_exc()
            sys.exit(1)


if __name__ == "__main__":
    start_quickly()
    main(*sys.argv[1:])
