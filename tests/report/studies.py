"""Results written straight to Parquet, so that a report can be tested without solving anything."""

import base64
import itertools
import json
import zlib
from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import yaml
from pydantic import TypeAdapter

from study_lib.data.arrow import ids_to_arrow, kind_of_type
from study_lib.data.fields import CASE_ID, Field, Outline
from study_lib.report.build import build_report
from study_lib.report.context import ReportContext, SweepResults
from study_lib.report.page import build_page
from study_lib.study.report_specs.specs import Presentation, ReportSpec

_SPEC = TypeAdapter(ReportSpec)


def spec_of(keys):
    """An entry from the inside of a YAML flow mapping, every scalar as text."""
    entry = yaml.load("{" + keys + "}", yaml.BaseLoader)
    return _SPEC.validate_python({"name": "r", "sweep": "a"} | entry)


def grid(**axes):
    return pd.MultiIndex.from_product(axes.values(), names=list(axes)).to_frame(index=False)


def unpacked(data):
    return json.loads(zlib.decompress(base64.b64decode(data)))


class Results:
    def __init__(self, folder, **words):
        self.folder = folder
        self.context = ReportContext(replace(Presentation("study", "A study", "", {}, ()), **words), {})
        self.sections = []
        self._ids = itertools.count()

    def add(self, name, frame, varying=(), fields=None, curves=None, **outline):
        """`fields` gives a column's unit, label, scale or meanings; a curve's `case` is a row number."""
        frame = frame.reset_index(drop=True)
        ids = ids_to_arrow(np.arange(len(frame)) + (next(self._ids) << 40)).to_pandas().array
        frame = pd.DataFrame({"case_id": ids, "status": "ok", "message": None, "regime": None} | dict(frame))
        columns = self._write(frame, f"{name}.parquet", fields or {})
        columns[CASE_ID.name], stored = CASE_ID, {}
        for curve, points in (curves or {}).items():
            points = points.assign(case_id=ids[points["case"].to_numpy()]).drop(columns="case")
            stored[curve] = self._write(points, f"{name}.{curve}.parquet", fields or {})
            del stored[curve]["case_id"]
        self.context.sweeps[name] = SweepResults(
            Outline("own.py:f", columns, len(frame), tuple(varying), curves=stored, **outline),
            self.folder / f"{name}.parquet",
            {curve: self.folder / f"{name}.{curve}.parquet" for curve in stored},
        )
        return self

    def report(self, keys):
        """Builds it, and returns its CSV."""
        spec = spec_of(keys)
        self.sections.append(build_report(spec, self.context, self.folder))
        return pd.read_csv(self.folder / "tables" / f"{spec.name}.csv")

    def page(self):
        files = {file.relative_to(self.folder).as_posix(): file for file in self.folder.glob("*/*")}
        build_page(self.context, self.sections, files, self.folder / "report.html")
        return self.folder / "report.html"

    def text(self, path):
        return (self.folder / path).read_text(encoding="utf-8")

    @property
    def notes(self):
        return " ".join(self.sections[-1]["notes"])

    @property
    def tooltips(self):
        return unpacked(self.sections[-1]["tooltips"]["data"])

    def _write(self, frame, file, fields):
        table = pa.Table.from_pandas(frame, preserve_index=False)
        text = (pa.null(), pa.large_string())
        table = table.cast(
            pa.schema([(f.name, pa.string() if f.type in text else f.type) for f in table.schema])
        )
        self.folder.mkdir(parents=True, exist_ok=True)
        pq.write_table(table, self.folder / file)
        return {f.name: Field(f.name, kind_of_type(f.type), **fields.get(f.name, {})) for f in table.schema}
