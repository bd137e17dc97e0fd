"""Plan each round, solve its shards, merge each sweep, draw the reports, publish.

    snakemake --cores N [--config study=CONFIG out=DIR]

Rules write only under results/<study>/.work/<attempt>/; `publish` moves the finished files into place.
What each job waits for is listed in study_lib/pipeline/steps/__init__.py.
"""

import sys

from study_lib.pipeline.workflow import Studies

studies = Studies(config, workflow)
JOB = [sys.executable, "-P", "-m", "study_lib.jobs"]


wildcard_constraints:
    sweep=r"\d+",
    level=r"\d+",
    shard=r"\d+",
    share=r"\d+",


onstart:
    studies.begin()


onsuccess:
    studies.end()


rule all:
    input:
        studies.targets,


rule plan:
    input:
        studies.needs("plan"),
    output:
        "{attempt}/{sweep}/{level}/plan.json",
    threads: studies.threads
    localrule: not studies.queued
    resources:
        **studies.resources("plan"),
    shell:
        "{JOB:q} plan {wildcards.attempt:q} {wildcards.sweep} {wildcards.level}"


for solver_rule, requested in studies.solver_rules.items():

    rule:
        name:
            solver_rule
        input:
            studies.needs("solve"),
        output:
            "{attempt}/{sweep}/{level}/" + solver_rule + "/{shard}.done",
        resources:
            **requested,
        shell:
            "{JOB:q} solve {wildcards.attempt:q} {wildcards.sweep} {wildcards.level} {wildcards.shard}"


rule merge:
    input:
        studies.needs("merge"),
    output:
        "{attempt}/{sweep}/merged.json",
    threads: studies.threads
    localrule: not studies.queued
    resources:
        **studies.resources("merge"),
    shell:
        "{JOB:q} merge {wildcards.attempt:q} {wildcards.sweep}"


rule draw:
    input:
        studies.needs("draw"),
    output:
        "{attempt}/reports/{share}.done",
    localrule: not studies.queued
    resources:
        **studies.resources("draw"),
    shell:
        "{JOB:q} draw {wildcards.attempt:q} {wildcards.share}"


rule publish:
    input:
        studies.needs("publish"),
    output:
        "{attempt}/published",
    localrule: True
    shell:
        "{JOB:q} publish {wildcards.attempt:q}"
