"""A regime looks the same in every figure of a study."""

import re
from collections import Counter

import numpy as np

from study_lib.data.columns import Labels
from study_lib.report.context import ReportContext
from study_lib.report.display import Display
from study_lib.report.figures.style import FILLS, fills
from study_lib.report.rows import read_column
from study_lib.report.words import sentence

_CLEAR_COLOURS = 7


def study_colours(name: str, context: ReportContext) -> dict[str, str]:
    """A colour for each word that the column holds anywhere in the study, listed in the models' order.

    A word's place in its model's list sets its colour, so that studies agree too. Where two models'
    words want one colour, the commoner word has it.
    """
    declared: list[str] = []
    places: dict[str, int] = {}
    held: Counter[str] = Counter()
    for sweep in context.sweeps.values():
        field = sweep.outline.fields.get(name)
        if field and field.kind == "text":
            column = read_column(sweep.rows, field, sweep.outline.fields, None)
            assert isinstance(column, Labels)
            counts = np.bincount(column.codes + 1, minlength=len(column.options) + 1)[1:]
            held += Counter(dict(zip(column.options, counts.tolist(), strict=True)))
            declared += field.meanings
            # Models list their ordinary regimes last, and the first colours are the easiest to tell apart.
            places = {
                word: place for place, word in enumerate(list(field.meanings)[::-1][:_CLEAR_COLOURS])
            } | places
    free = dict(enumerate(fills(max(len(held), len(FILLS)))))
    by_count = [word for word, _ in held.most_common()]
    colours = {word: free.pop(places[word]) for word in by_count if places.get(word) in free}
    colours |= zip([word for word in by_count if word not in colours], free.values(), strict=False)
    return {word: colours[word] for word in [*declared, *sorted(held)] if word in held}


def meaning_of(word: str, regime: Display) -> str:
    meaning = re.sub(r"`(\w+)`", lambda name: name[1].replace("_", " "), regime.field.meanings.get(word, ""))
    return sentence(meaning) or regime.word(word)
