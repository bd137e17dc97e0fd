"""What the reports are given: finished Parquet files and the words that go around them."""

from collections import Counter
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

import pyarrow.parquet as pq

from study_lib.data.fields import Field, Outline
from study_lib.study.report_specs.specs import Presentation

_CLEAR_COLOURS = 7


class SweepResults(NamedTuple):
    outline: Outline
    """Complete: an own model's outputs are in it."""
    rows: Path
    curves: Mapping[str, Path]


class ReportContext(NamedTuple):
    presentation: Presentation
    sweeps: Mapping[str, SweepResults]

    def label(self, field: Field) -> str | None:
        """The column's entry in `labels`. `code.capacity` has that of `capacity`, unless it has its own."""
        labels = self.presentation.labels
        return labels.get(field.name) or labels.get(field.name.rpartition(".")[2])

    def unit(self, field: Field) -> str | None:
        """The same for `units`, where the entry of the column's base unit comes last."""
        keys = field.name, field.name.rpartition(".")[2], f"[{field.unit}]"
        return next(filter(None, map(self.presentation.units.get, keys)), None)

    def colour_numbers(self, name: str) -> dict[str, int]:
        """A number for each word that the column holds anywhere in the study, listed in the models' order.

        A word's place in its model's list sets its colour, so that studies agree too. Where two models'
        words want one colour, the commoner word has it.
        """
        declared: list[str] = []
        places: dict[str, int] = {}
        held: Counter[str] = Counter()
        for sweep in self.sweeps.values():
            for field in sweep.outline.fields.values():
                if field.kind == "text" and field.name.rpartition(".")[2] == name.rpartition(".")[2]:
                    with pq.ParquetFile(sweep.rows, read_dictionary=[field.name]) as file:
                        counts = file.read([field.name])[field.name].drop_null().value_counts().to_pylist()
                    held.update({own["values"]: own["counts"] for own in counts})
                    declared += field.meanings
                    # Models list their ordinary regimes last, and the first colours are the clearest.
                    clearest = list(field.meanings)[::-1][:_CLEAR_COLOURS]
                    places = {word: place for place, word in enumerate(clearest)} | places
        free = {place: place for place in range(max(len(held), _CLEAR_COLOURS))}
        by_count = [word for word, _ in held.most_common()]
        numbers = {word: free.pop(places[word]) for word in by_count if places.get(word) in free}
        numbers |= zip([word for word in by_count if word not in numbers], free, strict=False)
        return {word: numbers[word] for word in [*declared, *sorted(held)] if word in held}
