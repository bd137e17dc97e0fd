"""The study as it was when the attempt began, so that an edit meanwhile changes nothing."""

import copyreg
import io
import mmap
import pickle
import shutil
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from study_lib.data.fields import Outline
from study_lib.pipeline.attempt import Attempt
from study_lib.pipeline.store.atomic import read_json
from study_lib.pipeline.store.manifest import SweepRecord
from study_lib.pipeline.store.parts import Source, leftover_sources, part_sources
from study_lib.study.sweep.case_file import CaseFile
from study_lib.study.sweep.definition import Sweep
from study_lib.study.sweep.rows import RowMaker

if TYPE_CHECKING:
    from study_lib.pipeline.store.folder import Stored
    from study_lib.pipeline.store.keys import Keys
    from study_lib.study.report_specs.specs import Presentation


@dataclass(frozen=True)
class FrozenSweep:
    sweep: Sweep
    fingerprint: str
    key: str
    published: list[Source]
    cost: float
    """Seconds a case."""
    cases_a_shard: int
    """The fewest that are worth a job."""
    seconds_between_saves: float

    @classmethod
    def load(cls, attempt: Attempt, number: int) -> "FrozenSweep":
        frozen: FrozenSweep = thaw(attempt.frozen(number))
        return frozen

    def sources(self, attempt: Attempt, number: int) -> list[Source]:
        curves = self.sweep.outline.curves
        return [
            *part_sources(attempt.parts(number), self.fingerprint, curves, with_failures=True),
            *leftover_sources(attempt.results, self.fingerprint, curves, but=attempt.folder.name),
            *self.published,
        ]


@dataclass(frozen=True)
class FrozenStudy:
    presentation: "Presentation"
    keys: "Keys"
    stored: "Stored"

    @classmethod
    def load(cls, attempt: Attempt) -> "FrozenStudy":
        frozen: FrozenStudy = thaw(attempt.frozen())
        return frozen


def finished_outline(attempt: Attempt, number: int) -> Outline:
    """That of a merged sweep, with the outputs that its models turned out to have."""
    record = SweepRecord(**read_json(attempt.merged(number)))
    kinds = {name: result["kind"] for name, result in record.results.items()}
    return RowMaker(FrozenSweep.load(attempt, number).sweep, kinds, any_ok=record.ok > 0).outline


def freeze(content: Any, file: Path) -> None:
    """Arrays go beside the pickle, so that a job reads only its own rows of a large table."""

    def copied(cases: CaseFile) -> tuple[Any, ...]:
        # A job on another machine cannot see this one's temporary folder.
        path = shutil.copyfile(cases.path, file.with_name(cases.path.name)) if cases.temporary else cases.path
        return CaseFile, (path.absolute(), cases.starts)

    buffers: list[pickle.PickleBuffer] = []
    file.parent.mkdir(parents=True, exist_ok=True)
    pickler = pickle.Pickler(body := io.BytesIO(), 5, buffer_callback=buffers.append)
    pickler.dispatch_table = {**copyreg.dispatch_table, CaseFile: copied}
    pickler.dump(content)
    spans = []
    with file.with_suffix(".arrays").open("wb") as arrays:
        for buffer in buffers:
            spans.append((arrays.tell(), arrays.write(buffer.raw())))
            arrays.write(bytes(-arrays.tell() % 64))
        arrays.write(b"\0")  # An empty file cannot be mapped.
    file.write_bytes(pickle.dumps((spans, body.getvalue())))


def thaw(file: Path) -> Any:
    spans, body = pickle.loads(file.read_bytes())
    with file.with_suffix(".arrays").open("rb") as arrays:
        mapped = memoryview(mmap.mmap(arrays.fileno(), 0, access=mmap.ACCESS_READ))
    return pickle.loads(body, buffers=[mapped[start : start + size] for start, size in spans])
