"""Reading `solve`."""

from collections.abc import Sequence
from contextlib import suppress

from pydantic import Field

from study_lib._errors import StudyError, quoted, suggest
from study_lib.data.expressions import Expression, ExpressionError
from study_lib.data.units import ANY_UNIT, QuantityError, parse_quantity
from study_lib.modelling.interface import AnyModel
from study_lib.study.config.document import Place
from study_lib.study.config.formulas import Scope
from study_lib.study.strict_keys import Keys, Pair, Scalar
from study_lib.study.sweep.definition import Search
from study_lib.study.sweep.derived import Formula


class SolveKeys(Keys):
    """Finds, for each case, the input at which an output meets a target."""

    sought: str = Field(alias="for")
    target: dict[str, Scalar] = Field(min_length=1, max_length=1)
    between: Pair


def read_search(
    keys: SolveKeys, model: AnyModel, derived: Sequence[Formula], scope: Scope, place: Place
) -> Search | None:
    """The sought name has been declared already, so that `derived` could see it."""
    sought = scope.names.fields.get(keys.sought)
    if sought is None:
        return None
    if sought.kind != "number":
        (place / "for").fault(f"{keys.sought} is not a real number; solve for an input that is")
    moving = {keys.sought}
    for formula in derived:
        moving |= {formula.name} if formula.expression.names & moving else set()
    ((output, target),) = keys.target.items()
    parts = []
    with (place / "target" / output).catching("target"):
        output, unit = _output(model, output)
        parts.append(_amount(target, unit, moving, scope, place / "target"))
    unit = model.input_quantities[sought.name].unit if sought.name in model.input_quantities else sought.unit
    for index, end in enumerate(keys.between):
        with (place / "between" / index).catching("between"):
            parts.append(_amount(end, unit, moving, scope, place / "between"))
    if len(parts) < 3:
        return None
    if parts[1].text == parts[2].text:
        (place / "between").fault("between: the two ends are equal; give [low, high]")
    dependents = tuple(formula for formula in derived if formula.name in moving)
    return Search(keys.sought, output, parts[0], parts[1], parts[2], dependents)


def _output(model: AnyModel, name: str) -> tuple[str, str]:
    """The model's own name for an output, and its unit."""
    if model.open_ended:
        if name in model.input_quantities:
            raise StudyError(f"{name} is an input; the target is one of the function's outputs")
        return name, ANY_UNIT
    numbers = {
        key: quantity for key, quantity in model.result_quantities.items() if quantity.kind == "number"
    }
    output = name if name in numbers else name.removeprefix("model_")
    if output not in numbers:
        raise StudyError(f"{quoted(name)} is no real-valued output of {model.name}; {suggest(name, numbers)}")
    return output, numbers[output].unit


def _amount(text: str, unit: str, moving: set[str], scope: Scope, place: Place) -> Expression:
    """A quantity or an expression. `2/h` is an expression only where there is a column `h`."""
    names: frozenset[str] | None = None
    with suppress(ExpressionError):
        names = Expression(text).names
    if not (names and names <= scope.fields.keys()):
        try:
            return Expression(repr(parse_quantity(text, unit)))
        except QuantityError:
            if names is None:
                raise
    expression = scope.parse(text, place)
    if scope.kind(expression) not in ("number", None):
        raise StudyError(f"{quoted(text)} does not give a number; write a quantity or arithmetic")
    for name in sorted(expression.names & moving):
        raise StudyError(f"{name} is not known until the search has ended; use other names")
    expression.convert_to(unit)
    return expression
