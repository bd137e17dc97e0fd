"""`case_id`: a hash of a case's inputs. Stored results depend on it, so it must never change."""

import hashlib
from collections.abc import Mapping
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from study_lib.data.columns import Column, Labels, Scalar, is_constant, is_left_out, is_null, is_wide

Ids: TypeAlias = NDArray[np.uint64]


def case_ids(model: str, columns: Mapping[str, Column], defaults: Mapping[str, Scalar], size: int) -> Ids:
    """A sum of one term for each value that is neither null nor the default, so order does not matter."""
    shared, total = np.array([hash_text(model)]), np.zeros(size, np.uint64)
    for name, column in columns.items():
        if is_left_out(column, defaults.get(name)):
            continue
        if is_constant(column):
            shared += _terms(name, column[:1], defaults.get(name))
        else:
            total += _terms(name, column, defaults.get(name))
    return scramble(total + shared)


def hash_text(text: str) -> np.uint64:
    digest = hashlib.blake2b(text.encode(errors="replace"), digest_size=8).digest()
    return np.uint64(int.from_bytes(digest, "big"))


def scramble(bits: Ids) -> Ids:
    """The finaliser of SplitMix64: each bit of the result depends on every bit given."""
    bits = bits ^ (bits >> np.uint64(30))
    bits *= np.uint64(0xBF58476D1CE4E5B9)
    bits ^= bits >> np.uint64(27)
    bits *= np.uint64(0x94D049BB133111EB)
    bits ^= bits >> np.uint64(31)
    return bits


def _terms(name: str, column: Column, default: Scalar) -> Ids:
    if isinstance(column, Labels):
        terms = [0 if text == default else hash_text(f"{name}={text}") for text in column.options]
        return column.spread(terms, 0, np.uint64)
    counts = ~is_null(column) if default is None else ~is_null(column) & (column != default)
    if not counts.any():
        return np.zeros(len(column), np.uint64)
    # Adding zero turns -0.0 into 0.0.
    values = column + 0.0
    bits = scramble(values.view(np.uint64)) ^ hash_text(name)
    if is_wide(column):
        # Only the digits that the float has lost, so that a number which it holds has one id in both forms.
        bits += np.abs(column).view(np.uint64) - np.abs(values).astype(np.uint64)
    return scramble(bits) if counts.all() else scramble(bits) * counts
