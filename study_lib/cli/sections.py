"""What `strutlab sections` prints."""

import numpy as np

from study_lib._errors import StudyError
from study_lib.cli.text import say_table, shown
from study_lib.data.columns import Floats, Labels
from study_lib.mechanics.sections import catalogue
from study_lib.modelling.interface import Cases
from study_lib.modelling.solving import with_defaults
from study_lib.models.column import _section
from study_lib.models.column._inputs import Column
from study_lib.models.column.column import model

_UNITS = {name: known.unit for name, known in (model.input_quantities | model.output_quantities).items()}
_SIZES = {
    "depth": "d",
    "width": "b",
    "flange_thickness": "tf",
    "web_thickness": "tw",
    "web_fillet_radius": "r",
}
_WHOLE = {"area": "A", "mass_per_length": "mass"}
_BY_AXIS = {"second_moment": "I", "plastic_section_modulus": "Wpl"}


def say_sections(text: str) -> None:
    family = catalogue.family_of(text)
    if not text.strip() or family in catalogue.HOLLOW:
        tables = {name: catalogue.designations([name]) for name in catalogue.ROLLED}
        lines = [
            (name, f"{len(names)} sections, {names[0]} to {names[-1]}") for name, names in tables.items()
        ]
        lines += [(name, f"any sizes, as in {example}") for name, example in catalogue.HOLLOW.items()]
        say_table([line for line in lines if family in (None, line[0])])
    elif family:
        names = catalogue.designations([family])
        strong, weak = _described(names, "strong"), _described(names, "weak")
        columns = [(symbol, name, strong) for name, symbol in (_SIZES | _WHOLE | _BY_AXIS).items()]
        columns += [(f"weak {symbol}", name, weak) for name, symbol in _BY_AXIS.items()]
        cells = ([head, _UNITS[name], *(shown(x, 5) for x in found[name])] for head, name, found in columns)
        say_table(list(zip(["designation", "", *names], *cells, strict=True)))
    elif named := catalogue.find(text):
        strong, weak = _described([text], "strong"), _described([text], "weak")
        lines = [("designation", named.designation), ("section", named.section)]
        for name, [value] in strong.items():
            by_axis = f" (strong), {shown(weak[name][0])} {_UNITS[name]} (weak)"
            whole = name in model.input_quantities or name in _WHOLE
            lines.append((name, f"{shown(value)} {_UNITS[name]}{'' if whole else by_axis}"))
        say_table(lines)
    else:
        raise StudyError(catalogue.unknown(text))


def _described(names: list[str], axis: str) -> dict[str, Floats]:
    """The sizes and the properties, by the names of the model's inputs and outputs."""
    chosen = {"designation": Labels.of(names), "axis": Labels.of([axis] * len(names))}
    given = with_defaults(model, chosen, len(names))
    filled = model.filled_in(Cases(len(names), given))
    bar = Column(given | filled, len(names))
    for cases, message in _section.clashing_sizes(bar, 1.0):
        if cases.any():
            raise StudyError(f"{names[0]}: {message}")
    sizes = {
        name: np.asarray(filled[name])
        for name in model.input_quantities
        if name in filled.keys() - {"section"}
    }
    return {name: size for name, size in sizes.items() if size.any()} | _section.outputs(bar)
