"""The command line. Each command imports what it needs, so that the light ones start at once."""

import json
import math
import signal
import sys
import time
from datetime import timedelta
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Option

from study_lib._errors import RunError, StudyError, counted, quoted
from study_lib._installation import VERSION
from study_lib.cli.text import say, say_table, shown, warn
from study_lib.jobs import start_quickly

_DONE, _OTHER_ERROR, _BAD_INPUT, _SOME_FAILED = 0, 1, 2, 3

_app = typer.Typer(
    help="Parameter studies of compressed bars: from a YAML file to regime maps and comparison tables.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
_Out = Annotated[Path, Option(metavar="DIR", help="The folder that holds each study's results.")]


@_app.callback(invoke_without_command=True)
def _options(version: Annotated[bool, Option("--version", help="Show the version.")] = False) -> None:
    if version:
        say(f"strutlab {VERSION}")
        raise typer.Exit


@_app.command("run", options_metavar="[OPTIONS] [-- SNAKEMAKE ARGS]")
def _run(
    context: typer.Context,
    configs: Annotated[list[Path], Argument(metavar="CONFIG...")],
    out: _Out = Path("results"),
    cores: Annotated[int | None, Option(min=1, metavar="N", help="Cores to use; by default all.")] = None,
    profile: Annotated[
        str | None, Option(metavar="P", help="slurm, or a Snakemake profile of your own.")
    ] = None,
    settings: Annotated[
        list[str] | None,
        Option("--set", metavar="PATH=VALUE", help="Override a value: sweeps.a.fixed.length=4m"),
    ] = None,
    force: Annotated[bool, Option("--force", help="Solve stored cases again.")] = False,
    no_report: Annotated[bool, Option("--no-report", help="Write the results alone.")] = False,
) -> None:
    """Solve what is not stored yet, and write the results and the report."""
    began = time.monotonic()
    from study_lib.cli.progress import Progress, say_summary
    from study_lib.pipeline.prepare import read_studies
    from study_lib.pipeline.run import RESUME, Options, find_profile, run_study

    options = Options(cores, profile and find_profile(profile), force, not no_report, context.obj)
    statuses = set()
    for study in read_studies(configs, out, settings or ()):
        say(f"Running {study.name}")
        for notice in study.warnings:
            warn(notice)
        try:
            with (progress := Progress()).bar:
                manifest = run_study(study, out / study.name, options, progress)
        except RunError as error:
            warn(str(error))
            statuses.add(_OTHER_ERROR)
            continue
        except KeyboardInterrupt:
            raise RunError(f"Interrupted. {RESUME}") from None
        if manifest:
            say_summary(manifest, out / study.name, time.monotonic() - began)
            statuses |= {_SOME_FAILED for record in manifest.sweeps.values() if record.has_failures}
            statuses |= {_OTHER_ERROR for _ in manifest.errors}
        began = time.monotonic()
    raise typer.Exit(min(statuses, default=_DONE))


@_app.command("check")
def _check(config: Annotated[Path, Argument(metavar="CONFIG")], out: _Out = Path("results")) -> None:
    """Validate a study and show its cases, without solving or writing anything."""
    from study_lib.cli.preview import say_preview
    from study_lib.pipeline.prepare import read_studies
    from study_lib.pipeline.preview import preview
    from study_lib.pipeline.store.folder import Keys, Stored

    (study,) = read_studies([config], out)
    for notice in (*study.notices, *study.remarks):
        warn(notice)
    reports = counted(len(study.presentation.reports), "report")
    say(f"{config} is valid: {counted(len(study.sweeps), 'sweep')}, {reports}")
    stored, keys = Stored.reusable(out / study.name), Keys.of(study)
    for name, sweep in study.sweeps.items():
        say_preview(sweep, None if sweep.feed else preview(sweep, stored, keys.sweeps[name]))


@_app.command("status")
def _status(
    target: Annotated[Path, Argument(metavar="CONFIG-or-DIR")],
    out: _Out = Path("results"),
    as_json: Annotated[bool, Option("--json", help="Print one JSON object.")] = False,
) -> None:
    """Show whether a study is running, and how many of its cases are stored, failed and left."""
    from study_lib.pipeline.prepare import read_studies
    from study_lib.pipeline.preview import status

    study = None if target.is_dir() else read_studies([target], out)[0]
    folder = out / study.name if study else target
    running, tallies = status(folder, study)
    counts = {name: {"cases": t.cases, "stored": t.stored, "failed": t.failed} for name, t in tallies.items()}
    if as_json:
        sweeps = {title: numbers for title, numbers in counts.items() if ", " not in title}
        print(json.dumps({"running": running, "sweeps": sweeps}))
        return
    say(f"{folder}: {'running' if running else 'not running'}")
    rows = [["SWEEP", "CASES", "STORED", "FAILED", "LEFT", "TIME LEFT" if running else ""]]
    for title, tally in tallies.items():
        numbers = [*counts[title].values(), tally.cases - tally.stored - tally.failed]
        wait = str(timedelta(seconds=math.ceil(tally.seconds_left))) if running and tally.seconds_left else ""
        rows.append([title, *(f"{n:,}" for n in numbers), wait if tally.planned else "not planned yet"])
    say_table(rows)


@_app.command("solve")
def _solve(
    model: Annotated[str, Argument(metavar="MODEL")],
    inputs: Annotated[list[str] | None, Argument(metavar="NAME=VALUE...")] = None,
    as_json: Annotated[bool, Option("--json", help="Print the row as one JSON object.")] = False,
) -> None:
    """Solve one case and print its result row."""
    from study_lib.data.columns import scalars
    from study_lib.study.direct import solve_typed

    texts: dict[str, str] = {}
    for pair in inputs or ():
        name, equals, text = pair.partition("=")
        if not equals:
            raise StudyError(f"{quoted(pair)} is not NAME=VALUE; write length=3m, or length='3 m' in quotes")
        if name.strip() in texts:
            raise StudyError(f"{name} is given twice; give it once")
        texts[name.strip()] = text
    rows = solve_typed(model, texts)
    row: dict[str, Any] = {"case_id": f"{rows.ids[0]:016x}"}
    row |= {name: scalars(rows.columns[name])[0] for name in rows.fields if name not in row}
    if as_json:
        for name, value in row.items():
            if isinstance(value, float) and not math.isfinite(value):
                row[name] = None  # JSON has no infinity.
            elif rows.fields[name].kind == "integer" and isinstance(value, float) and value.is_integer():
                row[name] = int(value)
        print(json.dumps(row))
    else:
        filled = [field for field in rows.fields.values() if row[field.name] is not None]
        say_table([(field.name, f"{shown(row[field.name])} {field.unit}") for field in filled])
    raise typer.Exit(_SOME_FAILED if row["status"] == "failed" else _DONE)


@_app.command("models")
def _models(name: Annotated[str | None, Argument(metavar="[MODEL]")] = None) -> None:
    """List the models, or describe one."""
    from study_lib.models import find_model, model_names

    if not name:
        say_table([(own, find_model(own).summary) for own in model_names()])
        return
    from study_lib.modelling.description import describe
    from study_lib.study.external.reading import any_model

    model = any_model(name, Path.cwd())
    say(f"{model.name}: {model.summary}")
    if model.notes:
        say(f"\n{model.notes}")
    for listing in describe(model):
        say()
        say_table([[head.upper() for head in listing.heads], *listing.rows])


@_app.command("sections")
def _sections(name: Annotated[list[str] | None, Argument(metavar="[FAMILY-or-NAME]")] = None) -> None:
    """List the families of sections, or print sizes and properties."""
    from study_lib.cli.sections import say_sections

    say_sections(" ".join(name or ()))


@_app.command("init")
def _init(example: Annotated[str | None, Argument(metavar="[EXAMPLE]")] = None) -> None:
    """Copy a shipped study into this folder, or list them."""
    from study_lib.cli.examples import copy_example, say_examples

    if example:
        copies = copy_example(example, Path())
        say(f"Wrote {', '.join(map(str, copies))}. Next: strutlab run {copies[0]}")
    else:
        say_examples()


@_app.command("schema")
def _schema() -> None:
    """Print the JSON Schema of a config, for editors."""
    from study_lib.study.json_schema import config_schema

    print(json.dumps(config_schema(), indent=1))


@_app.command("verify")
def _verify(folder: Annotated[Path, Argument(metavar="DIR")]) -> None:
    """Check a study's result folder against its manifest, and solve a sample of it again."""
    from study_lib.pipeline.verify import verify

    verification = verify(folder)
    for error in verification.damaged:
        warn(error)
    if not verification.damaged:
        say(f"All {counted(verification.files, 'file')} match the manifest.")
    for found in verification.comparisons:
        where = f" ({found.where})" if found.difference else ""
        code = "; the model's code has changed since, so its stated accuracy is allowed" * found.code_changed
        difference = f"largest difference {found.difference:.2g}{where}, tolerance {found.tolerance:g}{code}"
        say(f"{found.title}: {counted(found.cases, 'case')} solved again, {difference}")
    say("Verified." if verification.passed else "Not verified.")
    raise typer.Exit(_DONE if verification.passed else _OTHER_ERROR)


def main() -> None:
    arguments, for_snakemake = sys.argv[1:], []
    if arguments[:1] == ["run"] and "--" in arguments:
        cut = arguments.index("--")
        arguments, for_snakemake = arguments[:cut], arguments[cut + 1 :]
    # A scheduler or `timeout` ends us with SIGTERM; the jobs have to be stopped then too.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    start_quickly()
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")
    try:
        _app(arguments, prog_name="strutlab", obj=for_snakemake)
    except (StudyError, OSError) as error:
        warn(str(error))
        sys.exit(_OTHER_ERROR if isinstance(error, RunError | OSError) else _BAD_INPUT)
