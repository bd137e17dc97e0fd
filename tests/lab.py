"""A folder in which a test writes and runs studies."""

import json
import os
import subprocess
import sys
import textwrap
from pathlib import Path
from unittest import mock

import pytest

import study_lib
from study_lib.pipeline.attempt import Listener
from study_lib.pipeline.prepare import read_studies
from study_lib.pipeline.run import Options, run_study
from study_lib.pipeline.steps import jobs_of, run_job

ROOT = Path(__file__).parents[1]
STRUTLAB = str(Path(sys.executable).with_name("strutlab"))


def run_jobs_here(attempt, *_):
    """Large work too, without the seconds that Snakemake takes to start."""
    for job in jobs_of(attempt):
        run_job(attempt, job)


class Lab:
    def __init__(self, folder):
        self.folder = folder
        self.config = folder / "study.yaml"
        self.out = folder / "results"
        self.results = self.out / "study"

    def write(self, text, name="study.yaml"):
        file = self.folder / name
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_text(textwrap.dedent(text).lstrip("\n"), encoding="utf-8")
        return file

    def write_sweep(self, keys, model="design_code"):
        """A study of one sweep, `a`, whose keys begin on line 4."""
        body = textwrap.indent(textwrap.dedent(keys).strip("\n"), "    ")
        return self.write(f"sweeps:\n  a:\n    model: {model}\n{body}\n")

    def study(self, *settings):
        return read_studies([self.config], self.out, settings)[0]

    def errors(self, *settings):
        with pytest.raises(study_lib.StudyError) as raised:
            self.study(*settings)
        return str(raised.value).replace(f"{self.config}:", "").splitlines()

    def run(self, *settings, report=False, cores=1, force=False):
        study = self.study(*settings)
        options = Options(cores=cores, report=report, force=force)
        with mock.patch("study_lib.pipeline.run._run_small_work", run_jobs_here):
            return run_study(study, self.out / study.name, options, Listener())

    def sweep(self, keys, model="design_code", **options):
        self.write_sweep(keys, model)
        self.run(**options)
        return self.rows()

    def rows(self, sweep="a"):
        return study_lib.load(self.results, sweep)

    def counts(self, sweep="a"):
        record = json.loads((self.results / "manifest.json").read_text())["sweeps"][sweep]
        return record["solved"], record["reused"]

    def command(self, *arguments, program=STRUTLAB, env=None, timeout=900, **options):
        return subprocess.run(
            [program, *map(str, arguments)],
            cwd=self.folder,
            env={**os.environ, **(env or {})},
            capture_output=True,
            text=True,
            timeout=timeout,
            **options,
        )
