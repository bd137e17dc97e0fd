"""What `solve`, `models`, `check`, `status` and `verify` print."""

import json
import math
from collections.abc import Mapping
from datetime import timedelta
from pathlib import Path
from typing import TYPE_CHECKING, Any

from study_lib.cli.text import counted, say, say_table, shown, warn
from study_lib.data.columns import scalars
from study_lib.modelling.description import describe
from study_lib.modelling.interface import AnyModel

if TYPE_CHECKING:
    from study_lib.pipeline.preview import Preview, Tally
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


def say_preview(sweep: "Sweep", preview: "Preview | None") -> None:
    if preview is None:
        size = f"the number of cases is not known until {' and '.join(sweep.fed_by)} has run"
    else:
        refined = f", and {counted(sweep.refinement.levels, 'level')} of refine" if sweep.refinement else ""
        grouped = " to group" if sweep.grouping else ""
        size = f"{counted(preview.cases, 'case')}{grouped}{refined}; {preview.stored:,} stored"
    say(f"\n{sweep.name} ({sweep.outline.model or 'no model'}): {size}")
    if preview and (cases := list(zip(*preview.first.values(), strict=True))):
        units = {name: field.unit for name, field in sweep.outline.fields.items()}
        heads = [f"{name} ({units[name]})" if units.get(name) else name for name in preview.first]
        say_table([heads, *([shown(value) for value in case] for case in cases)], indent="  ")
    for earlier, copies in sweep.feed.copies.items() if sweep.feed and sweep.model.name else ():
        taken = [name if name == copy.source else f"{name} = {copy.source}" for name, copy in copies.items()]
        say(f"  from {earlier}: {', '.join(taken) or 'nothing'}")
    for name, entry in sweep.companions.items():
        sources = {
            "its own fixed and derived": [*entry.fixed, *(formula.name for formula in entry.derived)],
            "what the sweep sets": list(entry.from_given),
            "the row's results": list(entry.from_results),
        }
        taken = [name for names in sources.values() for name in names]
        inputs = entry.model.input_quantities
        sources["its defaults"] = [
            n
            for n, known in inputs.items()
            if n not in taken and known.default is not None and not known.used_when
        ]
        say(f"  with {name} ({entry.model.name})")
        say_table(
            [(f"from {source}:", ", ".join(names)) for source, names in sources.items() if names],
            indent="    ",
        )
    for missing in {
        model.unavailable for model in (sweep.model, *(c.model for c in sweep.companions.values()))
    }:
        if missing:
            warn(f"{sweep.place}: {missing}")


def say_status(folder: Path, running: bool, tallies: Mapping[str, "Tally"], *, as_json: bool) -> None:
    counts = {
        title: {"cases": t.cases, "stored": t.stored, "failed": t.failed} for title, t in tallies.items()
    }
    if as_json:
        sweeps = {title: numbers for title, numbers in counts.items() if ", " not in title}
        print(json.dumps({"running": running, "sweeps": sweeps}))
        return
    say(f"{folder}: {'running' if running else 'not running'}")
    rows = [["SWEEP", "CASES", "STORED", "FAILED", "LEFT", "TIME LEFT" if running else ""]]
    for title, tally in tallies.items():
        numbers = [*counts[title].values(), tally.cases - tally.stored - tally.failed]
        wait = str(timedelta(seconds=math.ceil(tally.seconds_left))) if running and tally.seconds_left else ""
        rows.append([title, *(f"{n:,}" for n in numbers), wait if tally.planned else "not planned yet"])
    say_table(rows)


def say_verification(verification: "Verification") -> None:
    for error in verification.damaged:
        warn(error)
    if not verification.damaged:
        say(f"All {counted(verification.files, 'file')} match the manifest.")
    for found in verification.comparisons:
        where = f" ({found.where})" if found.difference else ""
        code = "; the model's code has changed since, so its stated accuracy is allowed" * found.code_changed
        difference = f"largest difference {found.difference:.2g}{where}, tolerance {found.tolerance:g}{code}"
        say(f"{found.title}: {counted(found.cases, 'case')} solved again, {difference}")
    say("Verified." if verification.passed else "Not verified.")
