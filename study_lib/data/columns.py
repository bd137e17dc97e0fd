"""Whole columns of values, the form in which cases and results travel.

Numbers are float64 with NaN for null, truth values int8 with -1 for null, and text is `Labels`.
Whole numbers are float64 too, unless a float would lose digits: then the column is wide, that is int64.
"""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from study_lib._errors import StudyError

Floats: TypeAlias = NDArray[np.float64]
Integers: TypeAlias = NDArray[np.int64]
Mask: TypeAlias = NDArray[np.bool_]
Kind: TypeAlias = Literal["number", "integer", "text", "boolean"]

EXACT_IN_FLOAT = 2**53
WIDE_NULL = np.iinfo(np.int64).min


class Labels:
    """A column of text, as indices into `options`; -1 is null."""

    def __init__(self, codes: NDArray[np.integer[Any]], options: Sequence[str]) -> None:
        self.codes = codes.astype(np.int32, copy=False)
        self.options = tuple(options)

    @classmethod
    def of(cls, texts: Iterable[str | None]) -> "Labels":
        seen: dict[str, int] = {}
        codes = [-1 if text is None else seen.setdefault(text, len(seen)) for text in texts]
        return cls(np.array(codes, np.int32), list(seen))

    def __len__(self) -> int:
        return len(self.codes)

    def __getitem__(self, rows: Any) -> "Labels":
        return Labels(self.codes[rows], self.options)

    def __eq__(self, text: object) -> Mask:  # type: ignore[override]
        return self.among(str(text))

    def __ne__(self, text: object) -> Mask:  # type: ignore[override]
        return ~self.among(str(text))

    def among(self, *texts: str) -> Mask:
        return self.spread([option in texts for option in self.options], False)

    def pick(self, values: Mapping[str, float]) -> Floats:
        """The number that goes with each label; NaN for one that is not listed."""
        return self.spread([float(values.get(option, np.nan)) for option in self.options], np.nan)

    def spread(self, per_option: Sequence[Any], null: Any, dtype: Any = None) -> NDArray[Any]:
        """A value for each row, from a value for each option."""
        table = np.array([*per_option, null], dtype)
        if is_constant(self):
            return np.full(self.codes.shape, table[self.codes.flat[0]], table.dtype)
        return table.take(self.codes)

    def recoded(self, options: Sequence[str]) -> "Labels":
        """The same text as indices into other options; null where they lack it."""
        if tuple(options) == self.options:
            return self
        index = {option: code for code, option in enumerate(options)}
        return Labels(self.spread([index.get(option, -1) for option in self.options], -1, np.int32), options)

    def compacted(self) -> "Labels":
        """Without the options that no row holds."""
        return self.recoded([self.options[code] for code in np.unique(self.codes) if code >= 0])

    def tolist(self) -> list[str | None]:
        texts: list[str | None] = self.spread(self.options, None, object).tolist()
        return texts


Column: TypeAlias = NDArray[Any] | Labels
Scalar: TypeAlias = float | str | bool | None


def kind_of(column: Column) -> Kind:
    if isinstance(column, Labels):
        return "text"
    return "boolean" if column.dtype == np.int8 else "number"


def constant(value: Scalar, size: int, kind: Kind = "number") -> Column:
    """One value in every row, at no cost in memory. `kind` is that of a null."""
    if isinstance(value, str):
        return Labels(_repeated(np.int32(0), size), [value])
    if value is None and kind == "text":
        return Labels(_repeated(np.int32(-1), size), [])
    if isinstance(value, bool) or (value is None and kind == "boolean"):
        return _repeated(np.int8(-1 if value is None else value), size)
    if isinstance(value, int) and EXACT_IN_FLOAT <= abs(value) < 2**63:
        return _repeated(np.int64(value), size)
    return _repeated(np.float64(np.nan if value is None else value), size)


def _repeated(value: np.generic, size: int) -> NDArray[Any]:
    """As `np.broadcast_to`, which takes five times as long."""
    return np.ndarray(size, value.dtype, value.tobytes(), strides=(0,))


def is_left_out(column: Column, default: Scalar) -> bool:
    """Whether it is known, without reading it, to hold only the default."""
    return is_constant(column) and scalars(column[:1]) == [default]


def is_constant(column: Column) -> bool:
    """Whether the column is known, without reading it, to repeat one value."""
    values = column.codes if isinstance(column, Labels) else column
    return values.size > 1 and values.strides == (0,)


def is_null(column: Column) -> Mask:
    if is_constant(column):
        return np.full(len(column), is_null(column[:1])[0])
    if isinstance(column, Labels):
        return column.codes < 0
    if is_wide(column):
        return np.equal(column, WIDE_NULL)
    return column < 0 if column.dtype == np.int8 else np.isnan(column)


def is_wide(column: object) -> bool:
    return isinstance(column, np.ndarray) and column.dtype == np.int64


def as_floats(column: Column) -> Floats:
    """Numbers or truth values, with NaN for null."""
    values = np.asarray(column)
    return values if values.dtype == np.float64 else np.where(is_null(values), np.nan, values)


def widened(column: Column) -> Column:
    """As int64, if that can hold every value; otherwise as it is."""
    if isinstance(column, Labels) or is_wide(column):
        return column
    null = is_null(column)
    values = np.where(null, 0, column)
    if not ((np.floor(values) == values) & (np.abs(values) < 2.0**63)).all():
        return column
    return np.where(null, WIDE_NULL, values.astype(np.int64))


def alike(columns: Sequence[Column]) -> Sequence[Column]:
    """The columns in one form, so that numpy does not round wide ones to join or compare them."""
    if not any(map(is_wide, columns)) or any(isinstance(column, Labels) for column in columns):
        return columns
    wide = [widened(column) for column in columns]
    return wide if all(map(is_wide, wide)) else [as_floats(column) for column in columns]


def take(column: Column, rows: Integers) -> Column:
    """The given rows; a constant stays one."""
    if isinstance(column, Labels):
        return Labels(np.asarray(take(column.codes, rows)), column.options)
    if is_constant(column) or len(column) == 1:
        return np.broadcast_to(column[0], len(rows))
    return column.take(rows)


def choose(mask: Mask, chosen: Column, otherwise: Column) -> Column:
    if not mask.any():
        return otherwise
    if mask.all():
        return chosen
    if isinstance(chosen, Labels) and isinstance(otherwise, Labels):
        options = list(dict.fromkeys(otherwise.options + chosen.options))
        codes = np.where(mask, chosen.recoded(options).codes, otherwise.recoded(options).codes)
        return Labels(codes, options)
    return np.where(mask, *map(np.asarray, alike([chosen, otherwise])))


def concatenate(columns: Sequence[Column]) -> Column:
    if len(columns) == 1:
        return columns[0]
    texts = [column for column in columns if isinstance(column, Labels)]
    if not texts:
        return np.concatenate([np.asarray(column) for column in alike(columns)])
    options = list(dict.fromkeys(option for text in texts for option in text.options))
    return Labels(np.concatenate([text.recoded(options).codes for text in texts]), options)


def placed(pieces: Sequence[tuple[Integers, Column]], size: int, kind: Kind) -> Column:
    """A column that holds each piece at its rising row numbers, and null elsewhere."""
    if not pieces:
        return constant(None, size, kind)
    if len(pieces) == 1 and len(pieces[0][0]) == size:
        return pieces[0][1]
    source = np.full(size, -1)
    rows = np.concatenate([rows for rows, _ in pieces])
    source[rows] = np.arange(len(rows))
    return concatenate([*(piece for _, piece in pieces), constant(None, 1, kind)])[source]


def scalars(column: Column) -> list[Any]:
    """The values as Python's own types, with None for null."""
    if isinstance(column, Labels):
        return column.tolist()
    if column.dtype == np.int8:
        return [None if value < 0 else bool(value) for value in column.tolist()]
    return [
        None if value != value or (isinstance(value, int) and value == WIDE_NULL) else value
        for value in column.tolist()
    ]


def first_of(otherwise: str, /, **conditions: Mask | bool) -> Labels:
    """For each row, the name of the first condition that holds."""
    options = list(dict.fromkeys([*conditions, otherwise]))
    masks = [np.asarray(condition) for condition in conditions.values()]
    return Labels(np.select(masks, list(range(len(masks))), options.index(otherwise)), options)


def column_of(values: Sequence[Any], kind: Kind) -> Column:
    """The reverse of `scalars`."""
    if kind == "text":
        return Labels.of(values)
    if kind == "boolean":
        return np.array([-1 if value is None else value for value in values], np.int8)
    floats = np.array(values, np.float64)
    if kind != "integer" or not (np.abs(floats) >= EXACT_IN_FLOAT).any():
        return floats
    if any(value is not None and (value % 1 or abs(value) >= 2**63) for value in values):
        raise StudyError("whole numbers of over 15 digits stand beside other numbers; give only whole ones")
    return np.array([WIDE_NULL if value is None else int(value) for value in values], np.int64)
