"""The one place where a model states its inputs, outputs, curves and methods."""

import inspect
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, TypeVar

from study_lib.models._batches import Inputs, Outputs
from study_lib.models._columns import Floats, Mask
from study_lib.models._quantities import Choice, Quantity

Declared = TypeVar("Declared", bound=type)
Function = TypeVar("Function", bound=Callable[..., Any])


@dataclass(frozen=True)
class Method:
    solve: Callable[[Any], Outputs]
    cost: float
    """Rough CPU seconds a case, from which shards are sized."""
    effort: Callable[[Any], Floats] | None
    """Given the inputs, each case's multiple of that cost, where cases differ widely."""


@dataclass(frozen=True)
class Curve:
    meaning: str
    columns: dict[str, Quantity[Any]]


class Model:
    """A problem, filled in by the decorators below. `notes` says what it leaves out."""

    def __init__(self, name: str, summary: str, notes: str = "") -> None:
        self.name = name
        self.summary = summary
        self.notes = inspect.cleandoc(notes)
        self.input_class: type[Inputs] = Inputs
        self.input_quantities: dict[str, Quantity[Any]] = {}
        self.output_quantities: dict[str, Quantity[Any]] = {}
        self.methods: dict[str, Method] = {}
        self.curves: dict[str, Curve] = {}
        self.checks: list[Callable[[Any], Iterable[tuple[Mask, str]]]] = []

    def inputs(self, declared: Declared) -> Declared:
        self.input_class = declared
        self.input_quantities |= _quantities(declared)
        return declared

    def outputs(self, declared: Declared) -> Declared:
        self.output_quantities = _quantities(declared)
        return declared

    def curve(self, name: str) -> Callable[[Declared], Declared]:
        """Declare a curve's columns; the class's docstring is its meaning."""

        def register(declared: Declared) -> Declared:
            self.curves[name] = Curve(_first_paragraph(declared), _quantities(declared))
            return declared

        return register

    def check(self, rules: Function) -> Function:
        """Add a function that yields (mask, message) for combinations that the model does not cover.

        Such cases become `invalid`, with the first message that applies, and reach no method.
        """
        self.checks.append(rules)
        return rules

    def method(
        self, *, cost: float, effort: Callable[[Any], Floats] | None = None, default: bool = False
    ) -> Callable[[Function], Function]:
        """Add a method, named after its function and explained by its docstring's first paragraph.

        The first is the default unless a later one claims that.
        """

        def register(solve: Function) -> Function:
            self.methods[solve.__name__] = Method(solve, cost, effort)
            earlier = self.input_quantities.pop("method", None)
            choice = Choice(
                "how the case is solved",
                {name: _first_paragraph(method.solve) for name, method in self.methods.items()},
                name="method",
                default=solve.__name__ if default or earlier is None else earlier.default,
            )
            self.input_quantities = {"method": choice, **self.input_quantities}
            return solve

        return register


def _quantities(declared: type) -> dict[str, Quantity[Any]]:
    members = {name: member for owner in reversed(declared.__mro__) for name, member in vars(owner).items()}
    return {name: member for name, member in members.items() if isinstance(member, Quantity)}


def _first_paragraph(documented: object) -> str:
    return " ".join((inspect.getdoc(documented) or "").split("\n\n")[0].split())
