"""The shipped studies, for `strutlab init`."""

import os
import shutil
import tomllib
from pathlib import Path

from study_lib._errors import StudyError, quoted, suggest
from study_lib._installation import CONFIGS
from study_lib.cli.text import say, say_table
from study_lib.study.config.document import Document
from study_lib.study.config.studies import read_study

_QUESTIONS = tomllib.loads((CONFIGS / "examples.toml").read_text(encoding="utf-8"))
"""For each question its studies, and for each study its earlier names."""


def say_examples() -> None:
    for question, studies in _QUESTIONS.items():
        say(question)
        say_table(
            [(f"{name:20}", Document(CONFIGS / f"{name}.yaml").tree["title"]) for name in studies], "  "
        )


def copy_example(typed: str, folder: Path) -> list[Path]:
    """The copies, the config first. One that would replace a different file stops them all."""
    name = typed.lower().removesuffix(".yaml")
    studies = {study: earlier for group in _QUESTIONS.values() for study, earlier in group.items()}
    found = [study for study, earlier in studies.items() if name in (study, *earlier)]
    if not found:
        raise StudyError(f"there is no example {quoted(typed)}; {suggest(typed, studies)}")
    config = CONFIGS / f"{found[0]}.yaml"
    needed = [*Document(config).included, *read_study(config).attachments.files.values()]
    # The copy takes the name that was asked for, which a script goes on to run.
    copies = {folder / f"{name}.yaml": config} | {folder / file.relative_to(CONFIGS): file for file in needed}
    for copy, original in copies.items():
        shared = original != config and copy.is_file() and copy.read_bytes() == original.read_bytes()
        if os.path.lexists(copy) and not shared:
            raise StudyError(
                f"{copy}:1: this file exists already, and is left as it is; move it, or use another folder"
            )
    for copy, original in copies.items():
        copy.parent.mkdir(parents=True, exist_ok=True)
        if not copy.exists():
            shutil.copyfile(original, copy)
    return list(copies)
