"""Listing the cases of a sweep that takes them from other rows: earlier sweeps, or the groups of `per`."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from pathlib import Path

from study_lib._errors import RunError, StudyError
from study_lib.data.columns import constant
from study_lib.data.fields import Outline
from study_lib.modelling.interface import Cases
from study_lib.pipeline.store.manifest import SweepRecord
from study_lib.study.sweep.axes import Axis
from study_lib.study.sweep.case_file import write_axis
from study_lib.study.sweep.definition import MOST_CASES, Sweep

Earlier = Mapping[str, tuple[Outline, Path, SweepRecord]]
"""Of each sweep that feeds it: the finished outline, the file of rows, and the counts."""


def listed(sweep: Sweep, earlier: Earlier, scratch: Path) -> tuple[Sweep, list[str]]:
    """A sweep that makes its cases from their row numbers like any other, and what to say of it."""
    if sweep.read_again:
        sweep = _read_again(sweep.read_again, earlier)
    notices = [
        f"{record.cases - record.ok:,} of the {record.cases:,} rows of {name} are not ok, and are left out"
        for name, (_, _, record) in earlier.items()
        if record.ok < record.cases
    ]
    files = {name: file for name, (_, file, _) in earlier.items()}
    if sweep.grouping:
        from study_lib.analysis.per import aggregate

        groups, said = aggregate(sweep.grouping, _rows_to_group(sweep, files))
        notices += said
        sweep = replace(sweep, axes=(Axis.holding(groups),), fixed={}, derived=(), exclude=(), grouping=None)
    elif sweep.feed:
        axis = write_axis(sweep.feed.batches(files), scratch)
        nothing = Cases(0, {name: constant(None, 0, kind) for name, kind in sweep.feed.kinds.items()})
        sweep = replace(sweep, axes=(axis if axis.size else Axis.holding(nothing), *sweep.axes[1:]))
    if sweep.size > MOST_CASES:
        raise RunError(
            f"{sweep.place}: the sweep has {sweep.size:,} cases, and the limit is {MOST_CASES:,} "
            "(100 million); take fewer rows with where"
        )
    if not sweep.size:
        notices.append("no row is left to make a case of")
    outline = replace(sweep.outline, size=sweep.size)
    return replace(sweep, feed=None, read_again=None, outline=outline), notices


def _read_again(read: Callable[[Mapping[str, Outline]], Sweep], earlier: Earlier) -> Sweep:
    try:
        return read({name: outline for name, (outline, _, _) in earlier.items()})
    except StudyError as error:
        causes = [
            f"no row of {name} is ok, so its outputs are not known; the commonest message: {text}"
            for name, (_, _, record) in earlier.items()
            for _, text, _ in ([] if record.ok else record.messages[:1])
        ]
        raise RunError("\n".join([str(error), *causes])) from None


def _rows_to_group(sweep: Sweep, files: Mapping[str, Path]) -> Iterator[Cases]:
    """Straight from the earlier files, so that any number of rows passes in bounded memory."""
    if sweep.feed is None:
        yield from sweep.batches()
        return
    for cases in sweep.feed.batches(files):
        yield from replace(sweep, axes=(Axis.holding(cases), *sweep.axes[1:])).batches()
