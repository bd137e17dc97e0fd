"""What `strutlab check` says of a sweep."""

from study_lib._errors import counted
from study_lib.cli.text import say, say_table, shown, warn
from study_lib.pipeline.preview import Preview
from study_lib.study.sweep.definition import Sweep


def say_preview(sweep: Sweep, preview: Preview | None) -> None:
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
        left = [known for name, known in entry.model.input_quantities.items() if name not in taken]
        sources["its defaults"] = [own.name for own in left if own.default is not None and not own.used_when]
        say(f"  with {name} ({entry.model.name})")
        say_table([(f"from {key}:", ", ".join(names)) for key, names in sources.items() if names], "    ")
    models = [sweep.model, *(entry.model for entry in sweep.companions.values())]
    for missing in {model.unavailable for model in models if model.unavailable}:
        warn(f"{sweep.place}: {missing}")
