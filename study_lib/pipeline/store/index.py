"""Finding a sweep's rows by case id."""

from collections.abc import Iterable

import numpy as np

from study_lib.data.columns import Integers, Mask
from study_lib.data.identity import Ids
from study_lib.pipeline.store.parts import Source


class CaseIndex:
    """Twelve bytes a case: the only thing that grows with a sweep."""

    def __init__(self, ids: Ids) -> None:
        self.size = len(ids)
        self._ids = np.sort(ids)
        self._has_repeats = bool(np.any(self._ids[1:] == self._ids[:-1]))
        self._rows = np.argsort(ids, kind="stable" if self._has_repeats else None).astype(np.int32)

    def first_rows(self, ids: Ids) -> tuple[Integers, Integers]:
        """Which of the ids are here, and the first row of each."""
        which, places = self._search(ids)
        return which, self._rows[places].astype(np.int64)

    def all_rows(self, ids: Ids) -> tuple[Integers, Integers]:
        """Each row that has one of the ids, once, and which of them it has."""
        which, places = self._search(ids)
        distinct = np.diff(places, prepend=-1) > 0
        which, places = which[distinct], places[distinct]
        if self._has_repeats:
            counts = np.searchsorted(self._ids, ids[which], side="right") - places
            which = np.repeat(which, counts)
            places = np.repeat(places - (np.cumsum(counts) - counts), counts) + np.arange(len(which))
        return which, self._rows[places].astype(np.int64)

    def in_sources(self, sources: Iterable[Source]) -> Mask:
        """For each row, whether its case is stored."""
        found = np.zeros(self.size, bool)
        for source in sources:
            for ids, _ in source.read([]):
                found[self.all_rows(ids)[1]] = True
        return found

    def repeats(self) -> Mask:
        """For each row, whether an earlier one has the same case."""
        repeated = np.zeros(self.size, bool)
        if self._has_repeats:
            repeated[self._rows[1:]] = self._ids[1:] == self._ids[:-1]
        return repeated

    def _search(self, ids: Ids) -> tuple[Integers, Integers]:
        if not self.size:
            return np.empty(0, np.int64), np.empty(0, np.int64)
        # In rising order the searches run through memory once, several times faster.
        order = np.argsort(ids)
        rising = ids[order]
        places = np.minimum(np.searchsorted(self._ids, rising), self.size - 1)
        found = self._ids[places] == rising
        return order[found], places[found]
