"""A run as it goes, and its summary."""

import sys
import time
from pathlib import Path
from typing import Any

from rich.progress import BarColumn, TaskProgressColumn, TimeElapsedColumn
from rich.progress import Progress as Bar

from study_lib._errors import counted
from study_lib.cli.text import say, say_table, warn
from study_lib.pipeline.attempt import LOG, Listener
from study_lib.pipeline.store.manifest import PAGE, Manifest
from study_lib.study.sweep.definition import FIT

_SECONDS_BETWEEN_LINES = 10
_MESSAGES_SHOWN = 3


class Progress(Listener):
    """A bar on a terminal, while `bar` is entered; plain lines in a log or a pipe."""

    def __init__(self) -> None:
        self._total = self._done = 0
        self._failure_shown = False
        self._last_line = time.monotonic()
        columns = ("{task.description}", BarColumn(), TaskProgressColumn(), TimeElapsedColumn())
        self.bar = Bar(*columns, transient=True, redirect_stderr=False, disable=not sys.stdout.isatty())
        self._task = self.bar.add_task("starting", total=None)

    def planned(self, sweep: str, level: int, cases: int, unsolved: int) -> None:
        self._total += unsolved
        self.solved(sweep, 0)
        if self.bar.disable:
            # A fit is solved once for each group of cases.
            title = sweep.removesuffix(", fit")
            work = f"{unsolved:,}" if title == sweep else counted(unsolved, "fit")
            say(f"{title}{f', level {level}' * (level > 0)}: {counted(cases, 'case')}, {work} to solve")

    def solved(self, sweep: str, cases: int) -> None:
        self._done += cases
        # The total grows as later sweeps are planned, so reaching it does not end the solving.
        doing = f"solved {self._done:,} of {self._total:,} planned" if self._total else "reading stored cases"
        self.bar.update(self._task, description=doing, completed=self._done, total=self._total or None)
        if self.bar.disable and cases and time.monotonic() > self._last_line + _SECONDS_BETWEEN_LINES:
            self._last_line = time.monotonic()
            say(doing)

    def failed(self, sweep: str, case: str, message: str) -> None:
        if not self._failure_shown:
            say(f"{sweep}: case {case} failed: {message}")
        self._failure_shown = True

    def notice(self, text: str) -> None:
        say(text)


def say_summary(manifest: Manifest, folder: Path, seconds: float) -> None:
    for name, record in manifest.sweeps.items():
        work = f"{record.solved:,} solved, {record.reused:,} reused" if record.model else "computed"
        _say_tally(f"{name}: {counted(record.cases, 'case')}", vars(record), work)
        for entry, other in record.others.items():
            if entry != FIT:
                _say_tally(f"{name}, with {entry}", other, f"{other['solved']:,} solved")
        for notice in record.notices:
            warn(f"{name}: {notice}")
    notices = [text for record in manifest.reports.values() for text in record.notices]
    for text in (*notices, *manifest.errors):
        warn(text)
    if any(record.has_failures for record in manifest.sweeps.values()):
        say(f"Log: {folder / LOG}")
    say(f"Results: {folder} ({seconds:.1f} s)")
    if PAGE in manifest.files:
        say(f"Report: {folder / PAGE}")


def _say_tally(title: str, tally: dict[str, Any], work: str) -> None:
    say(f"{title}: {tally['ok']:,} ok, {tally['invalid']:,} invalid, {tally['failed']:,} failed; {work}")
    for status in ("failed", "invalid"):
        commonest = [(f"{n:,} {status}", text) for kind, text, n in tally["messages"] if kind == status]
        say_table(commonest[:_MESSAGES_SHOWN], indent="  ")
