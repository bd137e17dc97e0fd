"""What the keys of studies, sweeps and reports have in common."""

from typing import Annotated, Any, TypeVar

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Discriminator,
    Field,
    WithJsonSchema,
    model_validator,
)

from study_lib._errors import quoted
from study_lib.data.units import parse_quantity

Scalar = Annotated[str, WithJsonSchema({"type": ["string", "number", "boolean"]})]
"""Text as it was typed. An editor's YAML reader makes numbers and truth values of it."""


class Keys(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True, coerce_numbers_to_str=True)

    @model_validator(mode="before")
    @classmethod
    def _without_empty_keys(cls, keys: Any) -> Any:
        """A key with nothing after it is left out, as when all its lines are commented away."""
        if not isinstance(keys, dict):
            return keys
        return {key: value for key, value in keys.items() if value is not None or key not in cls.model_fields}


def _whole_number(text: Any) -> Any:
    if not isinstance(text, str):
        return text
    number = int(text) if text.isascii() and text.isdigit() and len(text) < 100 else parse_quantity(text, "")
    if number != int(number):
        raise ValueError(f"{quoted(text)} is not a whole number; give one")
    return int(number)


def _shape(value: Any) -> str:
    return "<mapping>" if isinstance(value, dict) else "<list>" if isinstance(value, list) else "<scalar>"


def either(expected: str) -> Discriminator:
    return Discriminator(_shape, custom_error_type="shape", custom_error_message=expected)


Item = TypeVar("Item")

Whole = Annotated[int, BeforeValidator(_whole_number)]

Filled = Annotated[list[Item], Field(min_length=1)]

Pair = Annotated[list[Scalar], Field(min_length=2, max_length=2)]

ANY_CASE = BeforeValidator(lambda word: word.lower() if isinstance(word, str) else word)

ONE_IS_A_LIST = BeforeValidator(
    lambda value: [value] if isinstance(value, str) else value, json_schema_input_type=Any
)
