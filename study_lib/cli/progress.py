"""A run as it goes, and its summary."""

import sys
import time
from pathlib import Path

from study_lib.cli.text import counted, printable, say, say_table, warn
from study_lib.pipeline.attempt import LOG, Listener
from study_lib.pipeline.store.manifest import PAGE, Manifest

_SECONDS_BETWEEN_LINES = 10
_MESSAGES_SHOWN = 3


class PlainProgress(Listener):
    """Lines, for a log or a pipe."""

    def __init__(self) -> None:
        self._total = self._done = 0
        self._failure_shown = False
        self._last_line = time.monotonic()

    def close(self) -> None:
        pass

    def planned(self, sweep: str, level: int, cases: int, unsolved: int) -> None:
        self._total += unsolved
        round_name = f"{sweep}, level {level}" if level else sweep
        self._line(f"{round_name}: {counted(cases, 'case')}, {unsolved:,} to solve")

    def solved(self, sweep: str, cases: int) -> None:
        self._done += cases
        self._advance()

    def failed(self, sweep: str, case: str, message: str) -> None:
        if not self._failure_shown:
            self._line(f"{sweep}: case {case} failed: {message}")
        self._failure_shown = True

    def notice(self, text: str) -> None:
        self._line(text)

    def _line(self, text: str) -> None:
        say(text)

    def _advance(self) -> None:
        if time.monotonic() > self._last_line + _SECONDS_BETWEEN_LINES:
            self._last_line = time.monotonic()
            self._line(f"solved {self._done:,} of {self._total:,}")


class ProgressBar(PlainProgress):
    def __init__(self) -> None:
        from rich import progress

        super().__init__()
        self._bar = progress.Progress(
            progress.TextColumn("{task.description}"),
            progress.BarColumn(),
            progress.TaskProgressColumn(),
            progress.TimeElapsedColumn(),
            transient=True,
        )
        self._task = self._bar.add_task("starting", total=None)
        self._bar.start()

    def close(self) -> None:
        self._bar.stop()

    def planned(self, sweep: str, level: int, cases: int, unsolved: int) -> None:
        self._total += unsolved
        self._advance()

    def _line(self, text: str) -> None:
        self._bar.console.print(printable(text), markup=False, emoji=False, highlight=False, soft_wrap=True)

    def _advance(self) -> None:
        doing = f"solved {self._done:,} of {self._total:,}" if self._done < self._total else "writing results"
        self._bar.update(
            self._task, description=doing, completed=self._done, total=self._total or None, refresh=True
        )


def progress_display() -> PlainProgress:
    return ProgressBar() if sys.stdout.isatty() else PlainProgress()


def say_summary(manifest: Manifest, folder: Path, seconds: float) -> None:
    heads = ("cases", "ok", "invalid", "failed", "solved", "reused")
    for name, record in manifest.sweeps.items():
        cases, *counts = (getattr(record, head) for head in heads)
        parts = [f"{count:,} {head}" for head, count in zip(heads[1:], counts, strict=True)]
        say(f"{name}: {counted(cases, 'case')}: {', '.join(parts[:3])}; {', '.join(parts[3:])}")
        for status in ("failed", "invalid"):
            commonest = [
                (f"{count:,} {status}", text) for kind, text, count in record.messages if kind == status
            ]
            say_table(commonest[:_MESSAGES_SHOWN], indent="  ")
    for fault in manifest.faults:
        warn(fault)
    if any(record.failed for record in manifest.sweeps.values()):
        say(f"Log: {folder / LOG}")
    say(f"Results: {folder} ({seconds:.1f} s)")
    if PAGE in manifest.files:
        say(f"Report: {folder / PAGE}")
