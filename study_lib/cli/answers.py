"""What `solve`, `models`, `check` and `verify` print."""

import json
import math
from typing import TYPE_CHECKING, Any

from study_lib.cli.text import counted, say, say_table, shown, warn
from study_lib.data.columns import scalars
from study_lib.modelling.description import describe
from study_lib.modelling.interface import AnyModel

if TYPE_CHECKING:
    from study_lib.pipeline.preview import Preview
    from study_lib.pipeline.verify import Verification
    from study_lib.study.direct import Rows
    from study_lib.study.sweep.definition import Sweep


def say_row(rows: "Rows", *, as_json: bool) -> None:
    row: dict[str, Any] = {"case_id": f"{rows.ids[0]:016x}"}
    row |= {name: scalars(rows.columns[name])[0] for name in rows.fields if name not in row}
    if not as_json:
        filled = [field for field in rows.fields.values() if row[field.name] is not None]
        say_table([(field.name, f"{shown(row[field.name])} {field.unit}") for field in filled])
        return
    for name, value in row.items():
        if isinstance(value, float) and not math.isfinite(value):
            row[name] = None  # JSON has no infinity.
        elif rows.fields[name].kind == "integer" and value is not None and value.is_integer():
            row[name] = int(value)
    print(json.dumps(row))


def say_model(model: AnyModel) -> None:
    say(f"{model.name}: {model.summary}")
    if model.notes:
        say(f"\n{model.notes}")
    for listing in describe(model):
        say()
        say_table([[head.upper() for head in listing.heads], *listing.rows])


def say_preview(sweep: "Sweep", preview: "Preview") -> None:
    refined = f", and {counted(sweep.refinement.levels, 'level')} of refine" if sweep.refinement else ""
    size = f"{counted(preview.cases, 'case')}{refined}; {preview.stored:,} stored"
    say(f"\n{sweep.name} ({sweep.outline.model}): {size}")
    units = {name: sweep.outline.fields[name].unit for name in preview.first}
    heads = [f"{name} ({unit})" if unit else name for name, unit in units.items()]
    cases = [[shown(value) for value in case] for case in zip(*preview.first.values(), strict=True)]
    if cases:
        say_table([heads, *cases], indent="  ")


def say_verification(verification: "Verification") -> None:
    for fault in verification.damaged:
        warn(fault)
    if not verification.damaged:
        say(f"All {counted(verification.files, 'file')} match the manifest.")
    for found in verification.comparisons:
        where = f" ({found.where})" if found.difference else ""
        code = "; the model's code has changed since" if found.code_changed else ""
        difference = f"largest difference {found.difference:.2g}{where}{code}"
        say(f"{found.sweep}: {counted(found.cases, 'case')} solved again, {difference}")
    say(
        f"Verified, to a relative tolerance of {verification.tolerance:g}."
        if verification.passed
        else "Not verified."
    )
