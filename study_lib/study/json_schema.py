"""The JSON Schema of a config, so that an editor completes and checks one."""

from typing import Any

from pydantic import TypeAdapter

from study_lib.data.quantities import Bounded, Choice, Quantity
from study_lib.modelling.declaration import Model
from study_lib.models import find_model, model_names
from study_lib.study.config.keys import StudyKeys, SweepKeys
from study_lib.study.report_specs.specs import ReportSpec

Schema = dict[str, Any]


def config_schema() -> Schema:
    parts: dict[str, Any] = {"study": StudyKeys, "sweep": SweepKeys, "report": ReportSpec}
    references, shared = TypeAdapter.json_schemas(
        [(name, "validation", TypeAdapter(p)) for name, p in parts.items()]
    )
    definitions = shared["$defs"]
    study = definitions.pop("StudyKeys")
    study["properties"]["sweeps"]["additionalProperties"] = references["sweep", "validation"]
    study["properties"]["reports"]["items"] = references["report", "validation"]
    sweep = definitions["SweepKeys"]
    sweep["properties"]["model"]["anyOf"] = [{"enum": model_names()}, {"pattern": r"\.py:\w+$"}]
    sweep["allOf"] = [_model_rules(find_model(name)) for name in model_names()]
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        **study,
        "title": "A strutlab study",
        "patternProperties": {"^x-": {"description": "Holds anchors, and is otherwise ignored."}},
        "$defs": definitions,
    }


def _model_rules(model: Model) -> Schema:
    """Other names stay allowed, since an expression or a report may use them."""
    inputs = model.input_quantities
    named = {"properties": {name: _described(quantity) for name, quantity in inputs.items()}}
    series = {"properties": {name: _described(q) | {"items": _value(q)} for name, q in inputs.items()}}
    properties = {
        "fixed": {"properties": {name: _described(q) | _value(q) for name, q in inputs.items()}},
        "grid": series,
        "zip": series,
        "derived": named,
        "cases": {"items": named, "properties": {"columns": named}},
        "sample": {"properties": {"inputs": named}},
        "curves": {"items": {"enum": list(model.curves)} if model.curves else False},
    }
    return {
        "if": {"properties": {"model": {"const": model.name}}, "required": ["model"]},
        "then": {"properties": properties},
    }


def _described(quantity: Quantity[Any]) -> Schema:
    return {"description": f"{quantity.meaning} ({quantity.unit})" if quantity.unit else quantity.meaning}


def _value(quantity: Quantity[Any]) -> Schema:
    default = {} if quantity.default is None else {"default": quantity.default}
    if isinstance(quantity, Choice):
        any_case = "|".join("".join(f"[{c}{c.upper()}]" for c in word) for word in quantity.options)
        return default | {
            "anyOf": [{"enum": [*quantity.options, None]}, {"type": "string", "pattern": f"^({any_case})$"}]
        }
    if not isinstance(quantity, Bounded):
        return {"type": ["string", "number", "boolean", "null"]}
    bounds = {
        "exclusiveMinimum": quantity.above,
        "minimum": quantity.at_least,
        "exclusiveMaximum": quantity.below,
        "maximum": quantity.at_most,
    }
    return (
        default
        | {"type": [quantity.kind, "string", "null"]}
        | {k: v for k, v in bounds.items() if v is not None}
    )
