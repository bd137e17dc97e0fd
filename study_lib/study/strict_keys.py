"""What the keys of studies, sweeps and reports have in common, and their errors in the user's terms."""

from typing import TYPE_CHECKING, Annotated, Any, ClassVar, TypeVar

import pydantic
from pydantic import BeforeValidator, ConfigDict, Discriminator, Field, Tag, TypeAdapter, WithJsonSchema

from study_lib._errors import quoted, suggest
from study_lib.data.units import parse_quantity

if TYPE_CHECKING:
    from study_lib.study.config.document import Place

Item = TypeVar("Item")
KeyPath = tuple[str | int, ...]
Scalar = Annotated[str, WithJsonSchema({"type": ["string", "number", "boolean"]})]
"""Text as it was typed. An editor's YAML reader makes numbers and truth values of it."""


_EXPECTED = {
    "string_type": "a single value",
    "int_type": "a whole number",
    "list_type": "a list, such as [a, b]",
    "tuple_type": "a list, such as [a, b]",
    "dict_type": "a mapping of name: value",
    "model_type": "a mapping of key: value",
    "model_attributes_type": "a mapping of key: value",
}


class Keys(pydantic.BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True, coerce_numbers_to_str=True)
    rival_keys: ClassVar[tuple[str, ...]] = ()
    """Those that would make it another kind of mapping, and that an unknown key may be meant as."""
    remedies: ClassVar[dict[str, str]] = {}
    """For the unknown keys that are no misspellings."""

    @pydantic.model_validator(mode="before")
    @classmethod
    def _prepared(cls, keys: Any) -> Any:
        """A key with nothing after it is left out, as when all its lines are commented away.

        An unknown key gets its remedy as its value, which pydantic hands back with its complaint.
        """
        if not isinstance(keys, dict):
            return keys
        known = [field.alias or name for name, field in cls.model_fields.items()]
        suggested = [*known, *(key for key in cls.rival_keys if key not in keys)]
        unknown = {key: cls.remedies.get(key) or suggest(key, suggested) for key in keys if key not in known}
        return {key: value for key, value in (keys | unknown).items() if value is not None}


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
    """Chooses among `AsScalar`, `AsList` and `AsMapping`."""
    return Discriminator(_shape, custom_error_type="shape", custom_error_message=expected)


AsScalar = Annotated[Item, Tag("<scalar>")]
AsList = Annotated[Item, Tag("<list>")]
AsMapping = Annotated[Item, Tag("<mapping>")]
Whole = Annotated[int, BeforeValidator(_whole_number)]
Filled = Annotated[list[Item], Field(min_length=1)]
Pair = Annotated[list[Scalar], Field(min_length=2, max_length=2)]
ANY_CASE = BeforeValidator(lambda word: word.lower() if isinstance(word, str) else word)
ONE_IS_A_LIST = BeforeValidator(
    lambda value: [value] if isinstance(value, str) else value, json_schema_input_type=Any
)


def validated(adapter: TypeAdapter[Item], tree: Any, place: "Place") -> tuple[Item | None, set[KeyPath]]:
    """As much as is sound, so that further errors can be found in it, and the entries that were left out."""
    try:
        return adapter.validate_python(tree), set()
    except pydantic.ValidationError as error:
        details = error.errors(include_url=False)
    paths = [_path(tree, detail["loc"], detail["type"] == "missing") for detail in details]
    for path, detail in zip(paths, details, strict=True):
        (place / path).error(_in_words(detail, (*place.path, *path)))
    for depth in (2, 1):
        unsound = {path[:depth] for path in paths}
        try:
            return adapter.validate_python(_without(tree, unsound)), unsound
        except pydantic.ValidationError:
            continue
    return None, {()}


def _path(tree: Any, location: tuple[str | int, ...], ends_in_missing_key: bool) -> KeyPath:
    """pydantic's location without the names of union members that it puts between the keys."""
    path: list[str | int] = []
    for key in location[:-1] if ends_in_missing_key else location:
        in_list = isinstance(tree, list) and isinstance(key, int) and key < len(tree)
        if in_list or (isinstance(tree, dict) and key in tree):
            tree = tree[key]
            path.append(key)
    return tuple(path)


def _without(tree: Any, paths: set[KeyPath]) -> Any:
    if not isinstance(tree, dict):
        return tree
    return {
        key: _without(value, {path[1:] for path in paths if path[:1] == (key,)})
        for key, value in tree.items()
        if (key,) not in paths
    }


def _in_words(detail: Any, path: KeyPath) -> str:
    kind, given, limits = detail["type"], detail["input"], detail.get("ctx", {})
    name = next((key for key in reversed(path) if isinstance(key, str)), "the study")
    if kind == "extra_forbidden":
        return f"unknown key {quoted(name)}; {given}"
    if kind == "missing":
        return f"{name} lacks the key {quoted(detail['loc'][-1])}; add it"
    if kind in _EXPECTED or kind == "shape":
        found = {str: quoted(given), type(None): "nothing"}.get(type(given))
        found = found or ("a mapping" if isinstance(given, dict) else "a list")
        return f"{name} holds {found}; give {_EXPECTED.get(kind, detail['msg'])}"
    if kind in ("too_short", "too_long"):
        count, wanted = len(given), limits.get("min_length", limits.get("max_length"))
        if not count:
            return f"{name} is empty; give at least {wanted}, or remove the key"
        return f"{name} has {count} {'entry' if count == 1 else 'entries'}; give exactly {wanted}"
    if kind == "union_tag_not_found":
        return f"{name} has an entry without 'kind'; add it"
    if kind in ("literal_error", "union_tag_invalid"):
        word = str(limits.get("tag", given))
        options = (limits.get("expected") or limits["expected_tags"]).split("'")[1::2]
        return f"unknown {'kind' if 'tag' in limits else name} {quoted(word)}; {suggest(word, options)}"
    return f"{name}: {limits.get('error') or detail['msg'].replace('Input should', 'it must')}"
