"""The three Python functions."""

from typing import Any

import pandas as pd
import pyarrow as pa

from study_lib.study.arrays import broadcast_inputs
from study_lib.study.arrow import schema_of, table_of
from study_lib.study.direct import DirectCases


def solve(model: str, /, **inputs: Any) -> pd.DataFrame:
    cases = DirectCases(model, list(inputs))
    batches = cases.solve(*broadcast_inputs(cases.quantities, inputs))
    tables = [table_of(schema_of(fields.values()), ids, columns) for fields, ids, columns in batches]
    frame: pd.DataFrame = pa.concat_tables(tables).to_pandas()
    return frame
