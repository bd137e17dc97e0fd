"""Random values over a model's declared ranges."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from study_lib.data.quantities import Bounded, Choice
from study_lib.models import find_model

_SHARE_AT_EACH_END = 0.05


class Draws:
    def __init__(self, model: str, count: int, seed: int) -> None:
        self._inputs = find_model(model).input_quantities
        self.count = count
        self.random = np.random.default_rng(seed)

    def between(self, low: float, high: float, *, log: bool = False) -> NDArray[np.float64]:
        """Evenly spread values, some of them exactly at each end."""
        share = self.random.random(self.count)
        values = low * (high / low) ** share if log else low + (high - low) * share
        end = self.random.random(self.count)
        return np.select([end < _SHARE_AT_EACH_END, end > 1 - _SHARE_AT_EACH_END], [low, high], values)

    def chance(self, share: float) -> NDArray[np.bool_]:
        return self.random.random(self.count) < share

    def among(self, options: list[str]) -> NDArray[np.str_]:
        return self.random.choice(options, self.count)

    def over(self, name: str, *, log: bool = False) -> NDArray[Any]:
        """Values over the whole of a choice, or of a range that includes both its ends."""
        declared = self._inputs[name]
        if isinstance(declared, Choice):
            return self.among(list(declared.options))
        if not isinstance(declared, Bounded) or declared.at_least is None or declared.at_most is None:
            raise ValueError(f"the range of {name} is open; use `between`")
        values = self.between(declared.at_least, declared.at_most, log=log)
        return np.round(values) if declared.kind == "integer" else values
