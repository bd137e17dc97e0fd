"""Where a built-in model states its inputs, outputs, curves and methods."""

import inspect
import re
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any, Self, TypeAlias, TypeVar, cast

import numpy as np

from study_lib._fingerprints import fingerprint
from study_lib.data.columns import Column, Floats, Integers, Labels, Mask, choose, is_left_out, take
from study_lib.data.quantities import Choice, Quantity, with_default
from study_lib.modelling.interface import AnyModel, Cases, Curve, Solver

Uncovered: TypeAlias = Iterator[tuple[Mask, str]]
"""What a check yields: some cases, and why the model does not cover them."""


def by_method(*names: str) -> Callable[["Inputs"], Mask]:
    """The `used_when` of an input that only these methods read."""
    return lambda inputs: inputs.method.among(*names)


class Inputs:
    """Valid cases. Each declared input is an attribute; a left-out number is NaN."""

    def __init__(self, columns: Mapping[str, Column], size: int, curves: Collection[str] = ()) -> None:
        self.columns = columns
        self.size = size
        self._curves = curves

    @property
    def method(self) -> Labels:
        return cast(Labels, self.columns["method"])

    def wants(self, curve: str) -> bool:
        return curve in self._curves

    def subset(self, rows: Integers) -> Self:
        """The cases at some rising row numbers."""
        if len(rows) == self.size:
            return self
        columns = {name: take(column, rows) for name, column in self.columns.items()}
        return type(self)(columns, len(rows), self._curves)


class Outputs:
    """The results of a batch, worked-out inputs included. Scalars stand for every case.

    Null is NaN, or an output left out. A choice is a word, an array of words, `Labels`, or integer codes
    in the order of its options.
    """

    def __init__(self, **columns: Any) -> None:
        self.columns = columns
        self.curves: dict[str, tuple[Any, dict[str, Any]]] = {}
        self.problems: list[tuple[str, Mask, str]] = []

    def add_curve(self, name: str, /, *, keep: Mask | bool = True, **columns: Any) -> None:
        """Columns and `keep` broadcast to (cases, points); only the kept points are stored."""
        self.curves[name] = (keep, columns)

    def trace(self, name: str, /, **columns: Any) -> None:
        """As `add_curve`, with shapes of (points, cases), against which the inputs broadcast as they are."""
        self.add_curve(name, **{key: _transposed(values) for key, values in columns.items()})

    def refuse(self, cases: Mask, message: str) -> None:
        """Mark cases `invalid` for a reason that shows only in solving."""
        self.problems.append(("invalid", np.asarray(cases), message))

    def fail(self, cases: Mask, message: str) -> None:
        """Mark cases that the method should have solved and could not."""
        self.problems.append(("failed", np.asarray(cases), message))


Declared = TypeVar("Declared", bound=type)
Given = TypeVar("Given", bound=Inputs)
Function = TypeVar("Function", bound=Callable[..., Any])


@dataclass(frozen=True)
class Method:
    solve: Callable[[Any], Outputs]
    cost: float
    """Rough CPU seconds a case, from which shards are sized."""
    effort: Callable[[Any], Floats] | None
    """Given the inputs, each case's multiple of that cost, where cases differ widely."""


class Model(AnyModel):
    """A problem, filled in by the decorators below. `notes` says what it leaves out.

    The module that makes it calls it `model`.
    """

    def __init__(self, name: str, summary: str, notes: str = "") -> None:
        super().__init__(name, summary, inspect.cleandoc(notes))
        self.input_quantities["method"] = Choice("how the case is solved", name="method")
        self.input_class: type[Inputs] = Inputs
        self.methods: dict[str, Method] = {}
        self.checks: list[Callable[[Any], Uncovered]] = []
        self._fill: Callable[[Any], dict[str, Column]] | None = None
        self._notices: list[Callable[[Any], Uncovered]] = []
        self._hidden: dict[str, Quantity[Any]] = {}
        self._module = ""

    def inputs(self, declared: type[Given]) -> type[Given]:
        self.input_class = declared
        self.input_quantities |= _quantities(declared)
        return declared

    def outputs(self, declared: Declared) -> Declared:
        self.output_quantities = _quantities(declared)
        return declared

    def fill(self, implied: Function) -> Function:
        """Add a function that returns whole columns for the inputs that others imply; see `filled_in`."""
        self._fill = implied
        return implied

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

    def notice(self, rules: Function) -> Function:
        """Add a function like a check, for solved rows. It finds their regime under `columns`."""
        self._notices.append(rules)
        return rules

    def alternatives(self, *names: str, required: bool = False) -> None:
        """Group some declared numbers. A case may give only one of them, and must if they are `required`."""
        for name in names:
            self.input_quantities[name].group = names[0]
        listed = f"{', '.join(names[:-1])} and {names[-1]}"
        only_one = f"{' or '.join(names)}, not both" if len(names) == 2 else f"only one of {listed}"
        message = f"give exactly one of {listed}" if required else f"give {only_one}"

        @self.check
        def count_given(given: Inputs) -> Uncovered:
            count = np.sum([~np.isnan(getattr(given, name)) for name in names], axis=0, dtype=np.int8)
            yield np.asarray(count != 1 if required else count > 1), message

    def method(
        self, *, cost: float, effort: Callable[[Any], Floats] | None = None, default: bool = False
    ) -> Callable[[Function], Function]:
        """Add a method, named after its function and explained by its docstring's first paragraph.

        The first is the default unless a later one claims that.
        """

        def register(solve: Function) -> Function:
            self._module = solve.__module__
            self._add(solve.__name__, Method(solve, cost, effort), _first_paragraph(solve), default)
            return solve

        return register

    def variants(self, **costs: float) -> Callable[[Function], Function]:
        """Add methods that share one function, `solve(inputs, method)`.

        Its docstring explains each of them, in a line that begins with the method's name and a colon.
        """

        def register(solve: Function) -> Function:
            self._module = solve.__module__
            _, *entries = re.split(rf"(?:^| )({'|'.join(costs)}): ", _first_paragraph(solve))
            meanings = dict(zip(entries[::2], entries[1::2], strict=True))
            for name, cost in costs.items():
                self._add(name, Method(partial(solve, method=name), cost, None), meanings[name])
            return solve

        return register

    def _add(self, name: str, method: Method, meaning: str, default: bool = False) -> None:
        self.methods[name] = method
        choice = cast(Choice, self.input_quantities["method"])
        choice.options = {**choice.options, name: meaning}
        choice.default = name if default else choice.default or name

    def solver(self, timeout: float | None = None, folder: Path | None = None) -> Solver:
        from study_lib.modelling.solving import MethodSolver

        return MethodSolver(self)

    def cost(self, cases: Cases) -> float:
        batch, total = self.batch(cases), 0.0
        with np.errstate(all="ignore"):
            for name, method in self.methods.items():
                effort = np.nan_to_num(method.effort(batch), nan=1) if method.effort else 1
                total += method.cost * np.sum((batch.method == name) * effort)
        return total / max(cases.size, 1)

    def fingerprint(self) -> str:
        return fingerprint(Path(inspect.getfile(import_module(self._module))))

    def filled_in(self, cases: Cases) -> dict[str, Column]:
        with np.errstate(all="ignore"):
            filled = self._fill(self.batch(cases)) if self._fill else {}
        return {name: column for name, column in filled.items() if name not in self._hidden}

    def uses(self, name: str, cases: Cases) -> Mask:
        used_when = self.input_quantities[name].used_when
        with np.errstate(all="ignore"):
            used = used_when(self.batch(cases)) if used_when else True
        return np.broadcast_to(used, cases.size)

    def relevant(self, cases: Cases) -> dict[str, Column]:
        columns = super().relevant(cases)
        for name, quantity in self.input_quantities.items():
            column = columns[name]
            if quantity.added and quantity.used_when and not is_left_out(column, quantity.default):
                default = with_default(quantity, None, cases.size)
                counts = quantity.counts_when(self.batch(cases)) if quantity.counts_when else True
                columns[name] = choose(self.uses(name, cases) & counts, column, default)
        return columns

    def notices(self, rows: Cases) -> Uncovered:
        for rules in self._notices:
            yield from rules(self.batch(rows))

    def without(self, names: Collection[str]) -> "Model":
        hidden = {n: known for n, known in self.input_quantities.items() if known.added and n in names}
        if not hidden:
            return self
        model = object.__new__(Model)
        vars(model).update(vars(self))
        model._hidden = self._hidden | hidden
        model.input_quantities = {n: known for n, known in self.input_quantities.items() if n not in hidden}
        worked_out = {n: replace(known, optional=True) for n, known in hidden.items() if known.worked_out}
        model.output_quantities = worked_out | self.output_quantities
        return model

    def batch(self, cases: Cases, curves: Collection[str] = ()) -> Inputs:
        """The cases as the declared functions take them."""
        left_out = {name: with_default(known, None, cases.size) for name, known in self._hidden.items()}
        if left_out and self._fill:
            filled = self._fill(self.input_class({**cases.columns, **left_out}, cases.size))
            left_out |= {name: filled[name] for name in filled.keys() & left_out.keys()}
        return self.input_class({**cases.columns, **left_out}, cases.size, curves)

    def __reduce__(self) -> tuple[Any, ...]:
        return _declared_in, (self._module, tuple(self._hidden))


def _declared_in(module: str, hidden: Collection[str]) -> Model:
    return import_module(module).model.without(hidden)


def _transposed(values: Any) -> Any:
    if isinstance(values, Labels):
        return Labels(np.atleast_2d(values.codes).T, values.options)
    return np.atleast_2d(values).T


def _quantities(declared: type) -> dict[str, Quantity[Any]]:
    members = {name: member for owner in reversed(declared.__mro__) for name, member in vars(owner).items()}
    return {name: member for name, member in members.items() if isinstance(member, Quantity)}


def _first_paragraph(documented: object) -> str:
    return " ".join((inspect.getdoc(documented) or "").split("\n\n")[0].split())
