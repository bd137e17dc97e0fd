"""A model's curves without running a study."""

import numpy as np
import pandas as pd

from study_lib.data.columns import Labels
from study_lib.data.quantities import with_default
from study_lib.modelling.interface import Cases
from study_lib.models import find_model


def stored_curve(model_name, curve, **inputs):
    """One row for each point, with the number of its `case`. Inputs may be lists of one length."""
    model = find_model(model_name)
    size = max(np.size(value) for value in inputs.values())
    given = {
        name: Labels.of(np.broadcast_to(value, size).tolist())
        if model.input_quantities[name].kind == "text"
        else np.full(size, value, float)
        for name, value in inputs.items()
    }
    columns = {name: with_default(q, given.get(name), size) for name, q in model.input_quantities.items()}
    solved = model.solver().solve(Cases(size, columns), [curve])
    assert set(solved.columns["status"].tolist()) == {"ok"}
    points = solved.curves[curve]
    plain = {name: c.tolist() if isinstance(c, Labels) else c for name, c in points.columns.items()}
    return pd.DataFrame({"case": points.rows, **plain})
