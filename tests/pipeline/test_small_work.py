"""Small work runs in the command's own process, from the same list of jobs as Snakemake's."""

from pathlib import Path
from unittest import mock

import pytest

from study_lib.pipeline import run
from study_lib.pipeline.attempt import Attempt, Listener, SweepJobs
from study_lib.pipeline.steps import jobs_of

STUDY = """
    sweeps:
      a:
        model: design_code
        grid: {relative_slenderness: [0.2, 1, 2], relative_eccentricity: [0, 1, 3]}
        computed: {strong: capacity > 0.4}
        refine: {by: strong, axes: [relative_slenderness, relative_eccentricity], levels: 1}
    reports:
      - {kind: lines, name: strength, sweep: a, x: relative_slenderness, y: capacity,
         by: relative_eccentricity}
"""


def run_into(lab, out, **options):
    manifest = run.run_study(lab.study(), lab.folder / out, run.Options(cores=2, **options), Listener())
    return manifest, "rule merge" in (lab.folder / out / ".run.log").read_text()


def test_both_ways_give_the_same_bytes(lab):
    lab.write(STUDY)
    here, here_used_snakemake = run_into(lab, "here")
    queued, queued_used_snakemake = run_into(lab, "queued", snakemake_arguments=["--retries", "0"])
    assert (here_used_snakemake, queued_used_snakemake) == (False, True)
    assert {"a.parquet", "figures/strength.pdf", "report.html"} < here.files.keys()
    # A workbook holds the time at which it was written.
    assert {name for name, _ in here.files.items() ^ queued.files.items()} <= {"tables/strength.xlsx"}


def test_snakemake_takes_over_when_a_plan_finds_much_to_solve(lab, monkeypatch):
    lab.write_sweep("grid: {relative_slenderness: [1, 2]}")
    monkeypatch.setattr(run, "_SMALL_SECONDS", 0)
    manifest, used_snakemake = run_into(lab, "out", report=False)
    assert (used_snakemake, manifest.sweeps["a"].solved) == (True, 2)
    assert "rule plan" not in (lab.folder / "out/.run.log").read_text()


@pytest.mark.parametrize(("sizes", "here"), [([10**7, 1000], True), ([10**6, 10**6], False)])
def test_only_several_large_sweeps_are_left_to_snakemake_to_plan(tmp_path, monkeypatch, sizes, here):
    sweeps = [SweepJobs("", False, [], [], size, resources={}, threads=1) for size in sizes]
    monkeypatch.setattr(run, "run_job", running := mock.Mock())
    run._run_small_work(Attempt(tmp_path / ".work/attempt", sweeps, None, False), cores=2)
    assert running.called == here


@pytest.mark.parametrize("source_is_current", [False, True])
def test_a_sweep_waits_for_those_that_feed_it(source_is_current):
    def sweep(after, shards, current=False):
        return SweepJobs("", current, after, shards, cases=1, resources={}, threads=1)

    attempt = Attempt(
        Path(), [sweep([1], []), sweep([2], [2, 1]), sweep([], [1], source_is_current)], 1, False
    )
    jobs = {(job.step, *job.numbers): job for job in jobs_of(attempt)}
    assert jobs["merge", 0].needs == [attempt.merged(1)]
    assert jobs["plan", 1, 0].needs == ([] if source_is_current else [attempt.merged(2)])
    made = set()
    for job in jobs.values():
        assert made.issuperset(job.needs)
        made.add(job.output)
