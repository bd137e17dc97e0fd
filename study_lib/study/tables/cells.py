"""The form in which every file format hands over its contents: a few rows, then blocks of columns."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Protocol

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from study_lib.data.arrow import to_arrow, to_numpy
from study_lib.data.columns import Floats, Integers, Labels, Mask

TOP_ROWS = 100
"""The header is looked for among so many filled rows."""
PADDING = " \t\r\n\v\f\0\x1a\xa0\u2002\u2003\u2007\u2009\u200b\u200e\u200f\u202f\u3000\ufeff"


class Row(NamedTuple):
    number: int
    """As the user sees it: counted from 1, blank rows included."""
    cells: list[str]

    def cell(self, index: int) -> str:
        return self.cells[index] if index < len(self.cells) else ""


@dataclass
class Cells:
    """A stretch of one column."""

    shown: pa.Array
    """Text without padding or nulls; or numbers, where the file has a type for the whole column."""
    stored: Floats | None = None
    """The cells that the file holds as numbers; NaN for the others."""
    percent: Mask | None = None
    """Those of `stored` that a spreadsheet displays as percentages."""

    @cached_property
    def text(self) -> pa.Array:
        if pa.types.is_string(self.shown.type):
            return self.shown
        assert self.stored is not None
        return blank_nulls(pc.cast(self.shown, pa.string()), np.isnan(self.stored))

    @cached_property
    def filled(self) -> Mask:
        if self.stored is not None and not pa.types.is_string(self.shown.type):
            return ~np.isnan(self.stored)
        return np.diff(offsets_of(self.shown)) > 0


@dataclass
class Block:
    """Some rows of a table's body."""

    rows: Integers
    columns: dict[int, Cells]


class Sheet(Protocol):
    separator: str
    """Between the cells of a text file; empty for other formats."""

    @property
    def top(self) -> list[Row]:
        """The first filled rows, the header among them."""

    def body(self, header: Row, after: int, wanted: Collection[int]) -> Iterator[Block]:
        """The rows below row number `after`, with the `wanted` columns at least."""


def text_array(texts: Iterable[str]) -> pa.Array:
    return to_arrow(Labels.of(texts), "text")


def blank_nulls(text: pa.Array, null: Mask) -> pa.Array:
    return pc.if_else(_arrow_mask(null), text_array([""])[0], text) if null.any() else text


def select(array: pa.Array, mask: Mask) -> pa.Array:
    return array if mask.all() else array.filter(_arrow_mask(mask))


def _arrow_mask(mask: Mask) -> pa.Array:
    return to_arrow(mask.view(np.int8), "boolean")


def mask_of(truths: pa.Array) -> Mask:
    return to_numpy(truths.cast(pa.uint8()), np.bool_)


def offsets_of(text: pa.Array) -> NDArray[np.int32]:
    if not len(text):
        return np.zeros(1, np.int32)
    return np.frombuffer(text.buffers()[1], np.int32, text.offset + len(text) + 1)[text.offset :]


def _bytes_of(text: pa.Array) -> NDArray[np.uint8]:
    """All cells end to end, which is far quicker to search than cell by cell."""
    offsets = offsets_of(text)
    return np.frombuffer(text.buffers()[2] or b"", np.uint8)[offsets[0] : offsets[-1]]


def any_contains(text: pa.Array, character: str) -> bool:
    return bool((_bytes_of(text) == ord(character)).any())


def commas_to_points(text: pa.Array) -> pa.Array:
    data = np.frombuffer(text.buffers()[2], np.uint8)
    changed = pa.py_buffer(np.where(data == ord(","), np.uint8(ord(".")), data))
    return pa.Array.from_buffers(text.type, len(text), [*text.buffers()[:2], changed], offset=text.offset)


def trim(text: pa.Array) -> pa.Array:
    # As signed bytes, all that is not ASCII sorts below the space too.
    may_be_padded = (_bytes_of(text).view(np.int8) <= ord(" ")).any()
    return pc.utf8_trim(text, PADDING) if may_be_padded else text


def matching(text: pa.Array, pattern: str) -> Mask:
    return mask_of(pc.match_substring_regex(text, f"^(?:{pattern})$"))


def distinct(text: pa.Array) -> Labels:
    encoded = pc.dictionary_encode(text)
    return Labels(to_numpy(encoded.indices, np.int32), encoded.dictionary.to_pylist())


def column_letters(index: int) -> str:
    """A, B, ... AA, as a spreadsheet names its columns."""
    before, last = divmod(index, 26)
    return (column_letters(before - 1) if before else "") + chr(ord("A") + last)
