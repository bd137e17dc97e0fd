"""A regime looks the same in every figure of a study."""

import re

import numpy as np

from study_lib.models._columns import Labels
from study_lib.report.context import ReportContext
from study_lib.report.display import Display
from study_lib.report.figures.style import fills
from study_lib.report.rows import read_column
from study_lib.report.words import sentence


def study_colours(name: str, context: ReportContext) -> dict[str, str]:
    """A colour for each word that the column holds anywhere in the study, in the models' order."""
    declared: list[str] = []
    held: set[str] = set()
    for sweep in context.sweeps.values():
        field = sweep.outline.fields.get(name)
        if field and field.kind == "text":
            column = read_column(sweep.rows, field, sweep.outline.fields, None)
            assert isinstance(column, Labels)
            counts = np.bincount(column.codes + 1)[1:]
            held.update(column.options[code] for code in np.flatnonzero(counts))
            declared += field.meanings
    words = [word for word in dict.fromkeys([*declared, *sorted(held)]) if word in held]
    return dict(zip(words, fills(len(words)), strict=True))


def meaning_of(word: str, regime: Display) -> str:
    meaning = re.sub(r"`(\w+)`", lambda name: name[1].replace("_", " "), regime.field.meanings.get(word, ""))
    return sentence(meaning) or regime.word(word)
