import gc
import pickle

import numpy as np
import pandas as pd

from study_lib.data.columns import Labels, scalars
from study_lib.modelling.interface import Cases
from study_lib.pipeline.frozen import freeze, thaw
from study_lib.study import tables
from study_lib.study.sweep.case_file import write_axis


def batch(start, stop):
    rows = np.arange(start, stop)
    columns = {
        "x": np.where(rows % 7 == 3, np.nan, rows / 4),
        "flag": (rows % 3 - 1).astype(np.int8),
        "label": Labels.of(None if row < 10 else f"é{row}" for row in rows),
        "same": np.broadcast_to(2.5, len(rows)),
    }
    return Cases(len(rows), columns, Labels.of("bad" if row == 12 else None for row in rows))


def test_any_rows_are_read_back_in_any_order(tmp_path):
    batches = (batch(*ends) for ends in [(0, 0), (0, 10), (10, 70_000), (70_000, 70_001)])
    stored = pickle.dumps(write_axis(batches, tmp_path / "cases.arrow"))
    axis, whole = pickle.loads(stored), batch(0, 70_001)
    assert len(stored) < 2000
    assert {name for name, series in axis.series.items() if not series.varies} == {"same"}
    for index in (np.arange(70_001), np.array([70_000, 12, 3, 12, 65_546, 0]), np.arange(0)):
        for name, column in whole.columns.items():
            assert scalars(axis.series[name].at(index)) == scalars(column[index])
        assert axis.problems.at(index).tolist() == whole.problems[index].tolist()


def test_a_temporary_file_goes_with_its_axis_and_a_frozen_copy_stays(tmp_path):
    axis = write_axis([batch(0, 3)])
    temporary = axis.series["x"].file.path
    freeze(axis, tmp_path / "frozen.pickle")
    del axis
    gc.collect()
    assert not temporary.exists()
    assert thaw(tmp_path / "frozen.pickle").series["x"].at(np.array([2])).tolist() == [0.5]


def test_a_streamed_table_gives_the_rows_of_a_held_one(lab, monkeypatch):
    lab.write("label,relative_slenderness,curve\na,0.5,b\nb,x,b\nc,1.5,b\nTotal,2,\n", "cases.csv")
    keys = "cases: {file: cases.csv}\ngrid: {method: [en1993_1_1, aisc360]}"
    held, varying = lab.sweep(keys), lab.study().sweeps["a"].outline.varying
    monkeypatch.setattr(tables, "CELLS_IN_MEMORY", 0)
    monkeypatch.setattr(tables.formats, "BLOCK_CELLS", 4)
    pd.testing.assert_frame_equal(lab.sweep(keys, force=True), held)
    assert lab.study().sweeps["a"].outline.varying == varying
    assert held.status.tolist() == ["ok", "ok", "invalid", "invalid"] * 2
