"""`strutlab run` for one study."""

import os
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from study_lib._errors import RunError
from study_lib.pipeline.attempt import LOG, Listener
from study_lib.pipeline.engine import run_snakemake
from study_lib.pipeline.prepare import Preparation, is_current
from study_lib.pipeline.sharding import Machine
from study_lib.pipeline.steps.publish import count_as_reused, tidy_after_interruption
from study_lib.pipeline.store.folder import Stored, check_fit_for_cluster, lock
from study_lib.pipeline.store.keys import Keys
from study_lib.pipeline.store.manifest import Manifest, required_manifest
from study_lib.pipeline.store.parts import clear_work
from study_lib.study.config.studies import Study

_EXECUTOR = re.compile(r"--executor|--profile|-e$")
_DRY_RUN = {"-n", "--dry-run", "--dryrun"}


@dataclass(frozen=True)
class Options:
    cores: int | None = None
    profile: str | None = None
    force: bool = False
    report: bool = True
    snakemake_arguments: Sequence[str] = ()


def run_study(study: Study, folder: Path, options: Options, listener: Listener) -> Manifest | None:
    """The manifest of the results; None after a dry run."""
    cluster = options.profile is not None or any(map(_EXECUTOR.match, options.snakemake_arguments))
    if cluster:
        check_fit_for_cluster(folder)
    keys = Keys.of(study)
    cores = options.cores or _available_cores()
    dry = bool(_DRY_RUN.intersection(options.snakemake_arguments))
    with lock(folder) as held:
        tidy_after_interruption(folder)
        stored = Stored.read(folder)
        if options.force:
            stored = replace(stored, intact=frozenset())
            if not dry:
                clear_work(folder)
        if is_current(stored, keys, report=options.report):
            return count_as_reused(stored)
        machine = Machine(cores, cluster)
        preparation = Preparation(study, keys, stored, machine, report=options.report, watched=True)
        preparation.freeze(stored)
        profile = (
            ["--profile", options.profile, "--local-cores", str(min(cores, _available_cores()))]
            if options.profile
            else []
        )
        run_snakemake(
            preparation.attempt,
            ["--cores", str(cores), *profile, *options.snakemake_arguments],
            held,
            listener,
        )
        if dry:
            listener.notice((folder / LOG).read_text(errors="replace"))
            return None
        if not preparation.attempt.published.exists():
            raise RunError(f"Snakemake ended without finishing the study; see {folder / LOG}")
        clear_work(folder)
        return required_manifest(folder)


def _available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
