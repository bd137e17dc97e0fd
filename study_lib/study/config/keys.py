"""The keys of a study and of a sweep. Every scalar arrives as the text that was typed."""

from typing import Annotated, Any, Literal, TypeVar

from pydantic import (
    BeforeValidator,
    Discriminator,
    Field,
    Tag,
)

from study_lib._errors import quoted
from study_lib.study.strict_keys import Keys, Scalar
from study_lib.study.units import parse_quantity


def _whole_number(text: Any) -> Any:
    if not isinstance(text, str):
        return text
    number = int(text) if text.isascii() and text.isdigit() and len(text) < 100 else parse_quantity(text, "")
    if number != int(number):
        raise ValueError(f"{quoted(text)} is not a whole number; give one")
    return int(number)


def _shape(value: Any) -> str:
    return "<mapping>" if isinstance(value, dict) else "<list>" if isinstance(value, list) else "<scalar>"


def _either(expected: str) -> Discriminator:
    return Discriminator(_shape, custom_error_type="shape", custom_error_message=expected)


Item = TypeVar("Item")
Whole = Annotated[int, BeforeValidator(_whole_number)]
Filled = Annotated[list[Item], Field(min_length=1)]
Pair = Annotated[list[Scalar], Field(min_length=2, max_length=2)]
_ANY_CASE = BeforeValidator(lambda word: word.lower() if isinstance(word, str) else word)
_ONE_IS_A_LIST = BeforeValidator(lambda value: [value] if isinstance(value, str) else value)


class RangeKeys(Keys):
    """Evenly spaced values, both ends included. Give `count` or `step`."""

    start: Scalar = Field(alias="from")
    to: Scalar
    count: Annotated[Whole, Field(ge=1)] | None = None
    step: Scalar | None = None
    scale: Annotated[Literal["linear", "log"], _ANY_CASE] = "linear"


Series = Annotated[
    Annotated[Filled[Scalar | None], Tag("<list>")] | Annotated[RangeKeys, Tag("<mapping>")],
    _either("a list such as [1, 2] or a range such as {from: 1, to: 2, count: 5}"),
]


class ColumnKeys(Keys):
    column: Scalar = Field(description="The header.")
    unit: str | None = Field(None, description="The unit of the column's bare numbers.")


ColumnMap = dict[
    str,
    Annotated[
        Annotated[Scalar, Tag("<scalar>")] | Annotated[ColumnKeys, Tag("<mapping>")],
        _either("a header, or {column: HEADER, unit: UNIT}"),
    ],
]


class TableKeys(Keys):
    """Cases from a CSV, TSV, xlsx or Parquet file."""

    file: Scalar = Field(description="The path, from the config's folder.")
    sheet: Scalar | None = Field(None, description="The sheet of a workbook.")
    columns: ColumnMap = Field({}, description="The header that feeds each input, where it is not its name.")
    keep: Annotated[
        Annotated[Filled[Scalar], Tag("<list>")] | Annotated[ColumnMap, Tag("<mapping>")],
        _either("a list of headers, or a mapping from names to headers"),
    ] = Field({}, description="Further columns to carry into the results.")


class DistributionKeys(Keys):
    """Give exactly one distribution."""

    uniform: Pair | None = Field(None, description="[low, high]")
    loguniform: Pair | None = Field(None, description="[low, high]")
    normal: Pair | None = Field(None, description="[mean, sd]")
    lognormal: Pair | None = Field(None, description="[mean, sd] of the variable itself")
    min: Scalar | None = Field(None, description="Truncates a normal or lognormal distribution.")
    max: Scalar | None = Field(None, description="Truncates a normal or lognormal distribution.")


class SampleKeys(Keys):
    """Every point of the other axes gets this same sample."""

    method: Annotated[Literal["lhs", "sobol", "random", "saltelli"], _ANY_CASE]
    count: Whole = Field(ge=1, description="Points; saltelli solves count * (inputs + 2) cases.")
    seed: Whole = Field(0, ge=0)
    inputs: dict[str, DistributionKeys] = Field(min_length=1)


class FormulaKeys(Keys):
    value: Scalar = Field(description="An expression.")
    unit: str = Field(default="", description="The unit that it yields.")


Formula = Annotated[
    Annotated[Scalar | None, Tag("<scalar>")] | Annotated[FormulaKeys, Tag("<mapping>")],
    _either("an expression, or {value: EXPRESSION, unit: UNIT}"),
]


class RefineKeys(Keys):
    """Halves the grid cells whose corners differ."""

    by: str = "regime"
    axes: Annotated[list[str], Field(min_length=2, max_length=2)]
    levels: Whole = Field(ge=0, le=16)


class SolveKeys(Keys):
    """Finds, for each case, the input at which an output meets a target."""

    sought: str = Field(alias="for")
    target: dict[str, Scalar] = Field(min_length=1, max_length=1)
    between: Pair


class SweepKeys(Keys):
    model: str = Field(description="A built-in model, or FILE.py:FUNCTION.")
    fixed: dict[str, Scalar | None] = Field({}, description="Values that every case has.")
    grid: dict[str, Series] = Field({}, description="Every combination of these; the last runs fastest.")
    zip: dict[str, Series] = Field({}, description="Lists or ranges of one length that advance together.")
    cases: (
        Annotated[
            Annotated[Filled[dict[str, Scalar | None]], Tag("<list>")]
            | Annotated[TableKeys, Tag("<mapping>")],
            _either("a list of mappings, or a table such as {file: cases.csv}"),
        ]
        | None
    ) = Field(None, description="Cases one by one, or from a table.")
    sample: SampleKeys | None = None
    derived: dict[str, Formula] = Field({}, description="Expressions evaluated before solving.")
    computed: dict[str, Formula] = Field({}, description="Expressions that also see the outputs.")
    exclude: Annotated[Filled[Scalar], _ONE_IS_A_LIST] = Field([], description="Conditions that drop a case.")
    curves: Annotated[Filled[str], _ONE_IS_A_LIST] = Field([], description="The model's curves to store.")
    refine: RefineKeys | None = None
    solve: SolveKeys | None = None
    timeout: Scalar | None = Field(None, description="Seconds a case, for own models.")
    resources: dict[str, Scalar] = Field({}, description="Snakemake resources of this sweep's solver jobs.")


class StudyKeys(Keys):
    name: Scalar | None = Field(None, description="The result folder's name; by default the file's stem.")
    title: Scalar = ""
    description: Scalar = Field("", description="Markdown, shown at the top of the report.")
    units: dict[str, str] = Field({}, description="The display unit of each column.")
    sweeps: dict[str, Any] = Field(min_length=1)
    reports: list[Any] = Field([])
