"""The keys of a study and of its sweeps. Every scalar arrives as the text that was typed."""

from typing import Annotated, Any, Literal

from pydantic import AfterValidator, Discriminator, Field, Tag

from study_lib._errors import quoted
from study_lib.study.external.reading import FileList, ModelValue
from study_lib.study.files import NamedColumn
from study_lib.study.report_specs.specs import Style
from study_lib.study.strict_keys import (
    ANY_CASE,
    ONE_IS_A_LIST,
    AsList,
    AsMapping,
    AsScalar,
    Filled,
    Keys,
    Pair,
    Scalar,
    Whole,
    either,
)
from study_lib.study.sweep.definition import RESIDUAL
from study_lib.study.sweep.passes import standard_error

_NO_WHERE = {"where": "it filters only another sweep's rows; use exclude, with the opposite condition"}


class RangeKeys(Keys):
    """Evenly spaced values, both ends included. Give `count` or `step`."""

    start: Scalar = Field(alias="from")
    to: Scalar
    count: Annotated[Whole, Field(ge=1)] | None = None
    step: Scalar | None = None
    scale: Annotated[Literal["linear", "log"], ANY_CASE] = "linear"


SeriesKeys = Annotated[
    AsList[Filled[Scalar | None]] | AsMapping[RangeKeys],
    either("a list such as [1, 2] or a range such as {from: 1, to: 2, count: 5}"),
]


class RefineKeys(Keys):
    """Halves the grid cells whose corners differ."""

    by: str = "regime"
    axes: Annotated[list[str], Field(min_length=2, max_length=2)]
    levels: Whole = Field(ge=0, le=16)


class MomentKeys(Keys):
    """Those of the variable itself. Give `sd` or `cov`."""

    mean: Scalar
    sd: Scalar | None = Field(None, description="The standard deviation.")
    cov: Scalar | None = Field(None, description="The standard deviation over the mean.")


Moments = Annotated[
    AsList[Pair] | AsMapping[MomentKeys],
    either("[mean, sd], {mean: ..., sd: ...} or {mean: ..., cov: ...}"),
]
Triple = Annotated[list[Scalar], Field(min_length=3, max_length=3)]


class DistributionKeys(Keys):
    """Give exactly one distribution."""

    uniform: Pair | None = Field(None, description="[low, high]")
    loguniform: Pair | None = Field(None, description="[low, high]")
    triangular: Triple | None = Field(None, description="[low, mode, high]")
    normal: Moments | None = Field(None, description="[mean, sd]")
    lognormal: Moments | None = Field(None, description="[mean, sd] of the variable itself")
    gumbel: Moments | None = Field(None, description="[mean, sd]; the distribution of maxima")
    weibull: Moments | None = Field(None, description="[mean, sd]; with two parameters")
    min: Scalar | None = Field(None, description="Truncates a distribution that is given by its mean.")
    max: Scalar | None = Field(None, description="Truncates a distribution that is given by its mean.")


class SampleKeys(Keys):
    """Every point of the other axes gets this same sample."""

    method: Annotated[Literal["lhs", "sobol", "random", "saltelli"], ANY_CASE]
    count: Whole = Field(ge=1, description="Points; saltelli solves count * (inputs + 2) cases.")
    seed: Whole = Field(0, ge=0)
    inputs: dict[str, DistributionKeys] = Field(min_length=1)
    correlation: list[Triple] = Field(
        [], description="[a, b, rho] for each pair; rho of the underlying normals."
    )


class ColumnKeys(Keys):
    column: Scalar = Field(description="The header.")
    unit: str | None = Field(None, description="The unit of the column's bare numbers.")


ColumnEntry = Annotated[
    AsScalar[Scalar] | AsMapping[ColumnKeys], either("a header, or {column: HEADER, unit: UNIT}")
]
ColumnMap = dict[str, ColumnEntry]


def _known_encoding(name: str) -> str:
    try:
        "a".encode(name)
    except (LookupError, ValueError):
        raise ValueError(f"{quoted(name)} is unknown; give one such as utf-8, windows-1251 or gbk") from None
    return name


class ColumnChoices(Keys):
    columns: ColumnMap = Field({}, description="The header that feeds each input, where it is not its name.")
    keep: Annotated[
        AsList[Filled[Scalar]] | AsMapping[ColumnMap],
        either("a list of headers, or a mapping from names to headers"),
    ] = Field({}, description="Further columns to carry into the results.")

    def named(self) -> list[NamedColumn]:
        named = []
        for key, entries in (("columns", self.columns), ("keep", self.keep)):
            for step, given in enumerate(entries) if isinstance(entries, list) else entries.items():
                header, unit = (given, None) if isinstance(given, str) else (given.column, given.unit)
                name = step if isinstance(step, str) else header
                named.append(NamedColumn((key, step), name, header, unit))
        return named


class TableKeys(ColumnChoices):
    """Cases from a CSV, TSV, xlsx or Parquet file."""

    rival_keys = ("sweep", "catalogue")
    remedies = _NO_WHERE
    file: Scalar = Field(description="The path, from the config's folder.")
    sheet: Scalar | None = Field(None, description="The sheet of a workbook.")
    encoding: Annotated[str, AfterValidator(_known_encoding)] | None = Field(
        None, description="That of a text file which is not Unicode, such as windows-1251."
    )


class CatalogueKeys(Keys):
    """One case for each tabulated section."""

    remedies = _NO_WHERE
    catalogue: Annotated[Filled[Scalar], ONE_IS_A_LIST] = Field(description="Families, such as HEB or W.")


class FeedKeys(ColumnChoices):
    """Cases from the ok rows of other sweeps."""

    sweep: Annotated[Filled[Scalar], ONE_IS_A_LIST] = Field(description="One, or several to stack.")
    where: Scalar | None = Field(None, description="A condition that a row has to meet.")


def _kind_of_cases(value: Any) -> str | None:
    if isinstance(value, dict):
        return next((f"<{key}>" for key in ("file", "sweep", "catalogue") if key in value), "<file>")
    return "<list>" if isinstance(value, list) else None


_CasesKeys = Annotated[
    AsList[Filled[dict[str, Scalar | None]]]
    | Annotated[TableKeys, Tag("<file>")]
    | Annotated[FeedKeys, Tag("<sweep>")]
    | Annotated[CatalogueKeys, Tag("<catalogue>")],
    Discriminator(
        _kind_of_cases,
        custom_error_type="shape",
        custom_error_message="a list of mappings, {file: cases.csv}, {sweep: NAME} or {catalogue: HEB}",
    ),
]


class FormulaKeys(Keys):
    value: Scalar = Field(description="An expression.")
    unit: str = Field(default="", description="The unit of the column.")


FormulaEntry = Annotated[
    AsScalar[Scalar | None] | AsMapping[FormulaKeys],
    either("an expression, or {value: EXPRESSION, unit: UNIT}"),
]


class CompanionKeys(Keys):
    """Another answer for every row."""

    model: ModelValue | None = Field(None, description="By default, the sweep's.")
    files: FileList = Field([], description="The files that an own model needs.")
    fixed: dict[str, Scalar | None] = Field({}, description="Values that replace the sweep's.")
    derived: dict[str, FormulaEntry] = Field({}, description="Expressions that see the row's outputs.")


class SolveKeys(Keys):
    """Finds, for each case, the input at which an output meets a target."""

    sought: str = Field(alias="for")
    target: dict[str, Scalar] = Field(min_length=1, max_length=1)
    between: Pair


class FitKeys(Keys):
    """Finds, for each group of rows, the values that bring an output nearest to a target."""

    sought: dict[str, Pair] = Field(alias="for", min_length=1, description="Names, with their bounds.")
    target: dict[str, Scalar] = Field(min_length=1, max_length=1)
    per: Annotated[list[Scalar], ONE_IS_A_LIST] = Field([], description="The names that group the rows.")


class SweepKeys(Keys):
    model: ModelValue | None = Field(
        None, description="A built-in model, FILE.py:FUNCTION, or a program. Without one, it only computes."
    )
    files: FileList = Field([], description="Paths or globs of the files that an own model needs.")
    fixed: dict[str, Scalar | None] = Field({}, description="Values that every case has.")
    grid: dict[str, SeriesKeys] = Field({}, description="Every combination of these; the last runs fastest.")
    zip: dict[str, SeriesKeys] = Field({}, description="Lists or ranges of one length that advance together.")
    cases: _CasesKeys | None = Field(None, description="A list, a table, other sweeps or sections.")
    sample: SampleKeys | None = None
    derived: dict[str, FormulaEntry] = Field({}, description="Expressions evaluated before solving.")
    computed: dict[str, FormulaEntry] = Field({}, description="Expressions that also see the outputs.")
    exclude: Annotated[Filled[Scalar], ONE_IS_A_LIST] = Field([], description="Conditions that drop a case.")
    curves: Annotated[Filled[str], ONE_IS_A_LIST] = Field([], description="The model's curves to store.")
    refine: RefineKeys | None = None
    solve: SolveKeys | None = None
    fit: FitKeys | None = None
    companions: dict[str, CompanionKeys | None] = Field(
        {}, alias="with", description="Other models or inputs, solved for every row."
    )
    per: Annotated[list[Scalar] | None, ONE_IS_A_LIST] = Field(
        None, description="Gives one row for each group of rows that agree in these names."
    )
    timeout: Scalar | None = Field(None, description="Seconds a case, for own models.")
    resources: dict[str, Scalar] = Field({}, description="Snakemake resources of this sweep's solver jobs.")

    def names_beside_cases(self) -> set[str]:
        """Those that other keys set, and that a table or an earlier sweep therefore does not."""
        names = {*self.fixed, *self.grid, *self.zip, *self.derived}
        names.update(self.sample.inputs if self.sample else (), self.computed if self.per is None else ())
        names.update([self.solve.sought] if self.solve else ())
        if self.fit:
            names.update(self.fit.sought, map(standard_error, self.fit.sought), [RESIDUAL])
        return names


class StudyKeys(Keys):
    name: Scalar | None = Field(None, description="The result folder's name; by default the file's stem.")
    title: Scalar = ""
    description: Scalar = Field("", description="Markdown, shown at the top of the report.")
    units: dict[str, str] = Field(
        {}, description="The display unit of a column, or of all that have a base unit."
    )
    labels: dict[str, Scalar] = Field({}, description="A column's name in reports; $...$ is mathematics.")
    style: Style = Field(default_factory=Style, description="The size and the font of every figure.")
    include: list[str] | str = Field([], description="Files whose keys and anchors this one can use.")
    sweeps: dict[str, Any] = Field(min_length=1)
    reports: list[Any] = Field([])
