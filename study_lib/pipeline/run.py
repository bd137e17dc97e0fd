"""`strutlab run` for one study: small work in this process, and the rest through Snakemake."""

import json
import math
import os
import re
import shutil
import subprocess
import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path

from study_lib._errors import RunError, StudyError, quoted
from study_lib._installation import CONFIGS, PROFILES, SNAKEFILE
from study_lib.pipeline.attempt import ATTEMPT_VARIABLE, EVENT, LOG, NOTICE, Attempt, Listener, errors_to_log
from study_lib.pipeline.prepare import Preparation, read_studies
from study_lib.pipeline.sharding import Machine
from study_lib.pipeline.steps import jobs_of, run_job
from study_lib.pipeline.steps.draw import Reports
from study_lib.pipeline.steps.publish import count_as_reused, interrupted_moves, tidy_after_interruption
from study_lib.pipeline.store.atomic import read_json
from study_lib.pipeline.store.folder import FORCED, Keys, Stored, check_fit_for_cluster, lock
from study_lib.pipeline.store.manifest import Manifest, read_manifest, required_manifest
from study_lib.pipeline.store.parts import clear_work
from study_lib.study.config.studies import Study

RESUME = "What was solved is kept, and the same command continues from there."
_EXECUTOR = re.compile(r"--executor|--profile|-e$")
_SNAKEMAKE = "from study_lib import jobs; jobs.start_quickly(); from snakemake.cli import main; main()"
_DRY_RUN = {"-n", "--dry-run", "--dryrun"}
# Starting Snakemake and its jobs takes about three seconds, which two cores win back from six.
_SMALL_SECONDS = 6.0
_SMALL_CASES = 300_000
_SECONDS_TO_CANCEL = 20
_CORES_OF_A_LOGIN_NODE = 2
_NEARLY_FULL = 5_000_000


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
    available = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    cores = options.cores or available
    arguments = list(options.snakemake_arguments)
    if options.profile:
        local_cores = min(cores, _CORES_OF_A_LOGIN_NODE)
        arguments[:0] = ["--profile", options.profile, "--local-cores", str(local_cores)]
    dry = bool(_DRY_RUN.intersection(arguments))
    with lock(folder):
        tidy_after_interruption(folder)
        force = options.force and not dry
        if force:
            clear_work(folder)
            (folder / FORCED).parent.mkdir()
            (folder / FORCED).touch()
        stored = Stored.reusable(folder, nothing=options.force)
        if stored.is_current(keys, report=options.report):
            return count_as_reused(stored)
        machine = Machine(cores, cluster)
        preparation = Preparation(study, keys, stored, machine, report=options.report, watched=True)
        preparation.freeze(stored, force=force)
        attempt = preparation.attempt
        with _following(folder / LOG, listener) as errors:
            if not arguments:
                _run_small_work(attempt, cores)
            finished = attempt.published.exists()
            status = 0 if finished else _run_snakemake(attempt, ["--cores", str(cores), *arguments])
        if status:
            raise RunError("\n".join(dict.fromkeys(errors)) or _explanation(folder / LOG, status))
        if dry:
            listener.notice((folder / LOG).read_text("utf-8", "replace"))
            return None
        if not attempt.published.exists():
            raise RunError(f"Snakemake ended without finishing the study; see {folder / LOG}")
        clear_work(folder)
        return required_manifest(folder)


def find_profile(name: str) -> str:
    """A user's folder or named profile comes before the shipped one of that name."""
    from platformdirs import site_config_dir, user_config_dir

    if os.path.exists(name):
        return os.path.abspath(name)
    if any(Path(folder("snakemake"), name).is_dir() for folder in (user_config_dir, site_config_dir)):
        return name
    if name != "slurm":
        raise StudyError(f"--profile: there is no profile {quoted(name)}; give slurm, or a profile's folder")
    if find_spec("snakemake_executor_plugin_slurm") is None:
        raise StudyError("--profile: Snakemake's Slurm plugin is missing; install the extra, strutlab[slurm]")
    return str(PROFILES / name)


def _run_small_work(attempt: Attempt, cores: int) -> None:
    """Run the jobs in order, until the work turns out to be large. Snakemake continues from there."""
    # Snakemake can plan and merge several large sweeps side by side, but one no faster than we can.
    if sum(sorted(sweep.cases for sweep in attempt.sweeps if not sweep.current)[:-1]) > _SMALL_CASES:
        return
    seconds = 0.0
    with errors_to_log(attempt):
        for job in jobs_of(attempt):
            drawing_begins = job.output == attempt.drawn(0)
            if drawing_begins and cores > 1 and len(Reports(attempt).outdated()) > _SMALL_SECONDS:
                return
            run_job(attempt, job)
            if job.step == "plan" and (plan := read_json(job.output))["unsolved"]:
                # An own model may take hours a case, so it needs every core that there is.
                seconds += plan["seconds"] or (math.inf if cores > 1 else 0)
                if seconds > _SMALL_SECONDS:
                    return


def _run_snakemake(attempt: Attempt, arguments: Sequence[str]) -> int:
    command = [
        *(sys.executable, "-P", "-c", _SNAKEMAKE),
        *("--snakefile", str(SNAKEFILE), "--workflow-profile", str(PROFILES / "default")),
        # From there every path is ours and plain, and Snakemake's own files go when `.work` does.
        *("--directory", str(attempt.folder.parent.absolute()), "--nocolor"),
        *arguments,
    ]
    environment = {**os.environ, ATTEMPT_VARIABLE: attempt.folder.name}
    environment.pop("SNAKEMAKE_PROFILE", None)
    with (attempt.results / LOG).open("ab") as log:
        process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=log, stderr=log, env=environment)
    try:
        return process.wait()
    finally:
        # The workflow stops when its input is closed: here, or because this process was killed.
        with suppress(subprocess.TimeoutExpired, KeyboardInterrupt):
            process.communicate(timeout=_SECONDS_TO_CANCEL)
        process.kill()


@contextmanager
def _following(log: Path, listener: Listener) -> Iterator[list[str]]:
    """Begin a new log, and pass its events to the listener. The list gets the errors that jobs announce."""
    errors: list[str] = []
    ended = threading.Event()

    def follow() -> None:
        unfinished, running = b"", True
        while running:
            running = not ended.wait(0.1)
            *lines, unfinished = (unfinished + written.read()).split(b"\n")
            for line in (line.decode(errors="replace") for line in lines):
                if line.startswith(NOTICE):
                    listener.notice(line.removeprefix(NOTICE))
                elif line.startswith(EVENT):
                    # Nodes that append to one file over a network can garble a line.
                    with suppress(ValueError):
                        details = json.loads(line.removeprefix(EVENT))
                        if (event := details.pop("event")) == "error":
                            errors.append(details["text"])
                        else:
                            getattr(listener, event)(**details)

    with log.open("w+b") as written:
        follower = threading.Thread(target=follow)
        follower.start()
        try:
            yield errors
        finally:
            ended.set()
            follower.join()


def _explanation(log: Path, status: int) -> str:
    if shutil.disk_usage(log.parent).free < _NEARLY_FULL:
        return f"no space is left on the disk of {log.parent}; free some. {RESUME}"
    lines = [line for line in log.read_text("utf-8", "replace").splitlines() if line and EVENT not in line]
    first = next((n for n, line in enumerate(lines) if "rror" in line), max(len(lines) - 6, 0))
    excerpt = "".join(f"\n  {line[:300]}" for line in lines[first : first + 6])
    return f"Snakemake stopped with status {status}:{excerpt}\nThe log is {log}. {RESUME}"


class PlainRun:
    """The same before and after the jobs, for plain `snakemake`. A dry run never calls `begin`."""

    def __init__(self, config: object, out: Path, machine: Machine) -> None:
        if {"{", "}"} & set(str(out)):
            raise StudyError(f"to Snakemake, braces in out={out} are a wildcard; use strutlab run --out")
        configs = [Path(str(config))] if config else sorted(CONFIGS.glob("*.yaml"))
        for path in (out, *configs, Path()) if machine.cluster else ():
            check_fit_for_cluster(path)
        self._locks = ExitStack()
        self._current: list[Stored] = []
        self._preparations: list[Preparation] = []
        for study in read_studies(configs, out):
            missing = [sweep.model.unavailable for sweep in study.sweeps.values() if sweep.model.unavailable]
            if missing and not config:
                print(f"{study.name} is left out: {missing[0]}", file=sys.stderr)
                continue
            folder, keys = out / study.name, Keys.of(study)
            stored = Stored.reusable(folder, nothing=bool(interrupted_moves(folder)))
            if stored.is_current(keys, report=True):
                self._current.append(stored)
            else:
                self._preparations.append(
                    Preparation(study, keys, stored, machine, report=True, watched=False)
                )
        self.attempts = [preparation.attempt for preparation in self._preparations]

    def begin(self) -> None:
        for stored in self._current:
            with lock(stored.folder):
                if read_manifest(stored.folder) == stored.manifest:
                    count_as_reused(stored)
        for preparation in self._preparations:
            folder = preparation.attempt.results
            self._locks.enter_context(lock(folder))
            tidy_after_interruption(folder)
            preparation.freeze(Stored.reusable(folder))

    def end(self) -> None:
        errors = []
        with self._locks:
            for attempt in self.attempts:
                if attempt.published.exists():
                    clear_work(attempt.results)
                    errors += required_manifest(attempt.results).errors
        if errors:
            raise StudyError("\n".join(errors))
