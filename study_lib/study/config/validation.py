"""Checking part of a config against its keys, with pydantic's complaints put in the user's terms."""

from typing import Any, TypeVar

from pydantic import TypeAdapter, ValidationError

from study_lib._errors import quoted, suggest
from study_lib.study.config.document import KeyPath, Place

Checked = TypeVar("Checked")

_EXPECTED = {
    "string_type": "a single value",
    "int_type": "a whole number",
    "list_type": "a list, such as [a, b]",
    "tuple_type": "a list, such as [a, b]",
    "dict_type": "a mapping of name: value",
    "model_type": "a mapping of key: value",
    "model_attributes_type": "a mapping of key: value",
}


def validated(adapter: TypeAdapter[Checked], tree: Any, place: Place) -> tuple[Checked | None, set[KeyPath]]:
    """As much as is sound, so that further errors can be found in it, and the entries that were left out."""
    try:
        return adapter.validate_python(tree), set()
    except ValidationError as error:
        details = error.errors(include_url=False)
    paths = [_path(tree, detail["loc"], detail["type"] == "missing") for detail in details]
    for path, detail in zip(paths, details, strict=True):
        place.within(path).error(_in_words(detail, (*place.path, *path), adapter, tree, path))
    for depth in (2, 1):
        unsound = {path[:depth] for path in paths}
        try:
            return adapter.validate_python(_without(tree, unsound)), unsound
        except ValidationError:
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


def _in_words(detail: Any, full_path: KeyPath, adapter: TypeAdapter[Any], tree: Any, path: KeyPath) -> str:
    kind, given, limits = detail["type"], detail["input"], detail.get("ctx", {})
    name = next((key for key in reversed(full_path) if isinstance(key, str)), "the study")
    if kind == "extra_forbidden":
        return f"unknown key {quoted(name)}; {suggest(name, _known_keys(adapter, tree, path[:-1]))}"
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


def _known_keys(adapter: TypeAdapter[Any], tree: Any, path: KeyPath) -> list[str]:
    """The keys allowed in the mapping at `path`, read from the JSON Schema."""
    schema = adapter.json_schema()

    def alternatives(part: dict[str, Any], node: Any) -> list[dict[str, Any]]:
        if "$ref" in part:
            return alternatives(schema["$defs"][part["$ref"].rpartition("/")[2]], node)
        if tag := part.get("discriminator"):
            return alternatives({"$ref": tag["mapping"][node[tag["propertyName"]]]}, node)
        members = part.get("anyOf") or part.get("oneOf")
        return [found for member in members for found in alternatives(member, node)] if members else [part]

    parts = alternatives(schema, tree)
    for key in path:
        tree = tree[key]
        inner = [
            p.get("properties", {}).get(key) or p.get("items") or p.get("additionalProperties") for p in parts
        ]
        parts = [found for part in inner if isinstance(part, dict) for found in alternatives(part, tree)]
    return [key for part in parts for key in part.get("properties", ())]
