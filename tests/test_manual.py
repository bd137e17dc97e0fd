"""The manual's examples run, and its tables and links are current."""

import os
import re
import runpy
import shutil
import sys
from pathlib import Path

import pytest

from docs.update_tables import PAGES, with_current_tables
from study_lib.models import model_names
from tests.lab import ROOT, STRUTLAB

ALL_PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def examples(page):
    """Each block's language and text, with the file name that the prose says to save it as."""
    text = (ROOT / page).read_text(encoding="utf-8")
    for prose, language, block in re.findall(r"(.*?)```(\w*)\n(.*?)```", text, re.DOTALL):
        saved = re.search(r"[Ss]ave this as `(.+?)`", prose)
        yield language, block, saved and saved[1]


def test_the_tutorial_runs_as_written(lab):
    path = {"PATH": f"{Path(STRUTLAB).parent}{os.pathsep}{os.environ['PATH']}"}
    printed = ""
    for language, block, name in examples("docs/tutorial.md"):
        if name:
            lab.write(block, name)
        else:
            shell = {"sh": ("bash", "-ec"), "python": (sys.executable, "-c")}[language]
            finished = lab.command(shell[1], block, program=shell[0], env=path)
            assert finished.returncode == 0, finished
            printed += finished.stdout
    assert "24 solved, 87 reused" in printed
    assert "3 cases: 3 ok" in printed


@pytest.mark.parametrize(
    "page", ["README.md", "docs/studies.md", "docs/chaining.md", "docs/clusters.md", "docs/own_models.md"]
)
def test_every_study_on_a_page_runs(lab, page):
    if page == "docs/own_models.md":
        if not shutil.which("ccx"):
            pytest.skip("CalculiX (ccx) is not installed")
        shutil.copy(ROOT / "configs" / "calculix_bar.inp", lab.folder)
    manifests = []
    for language, block, name in examples(page):
        file = lab.write(block, name or "study.yaml")
        if language == "yaml":
            lab.config = file
            manifests.append(lab.run(report=True))
    assert manifests
    for manifest in manifests:
        assert not manifest.errors
        assert all(sweep.ok == sweep.cases > 0 for sweep in manifest.sweeps.values())


def test_the_python_example_runs(lab, capsys, monkeypatch):
    monkeypatch.chdir(lab.folder)
    (block,) = [block for language, block, _ in examples("docs/commands.md") if language == "python"]
    runpy.run_path(lab.write(block, "example.py"))
    assert "one_sided_yield" in capsys.readouterr().out


def test_the_example_of_a_new_model_is_the_built_in_one():
    (block,) = [block for language, block, _ in examples("docs/new_model.md") if language == "python"]
    assert block == (ROOT / "study_lib/models/creep/viscous_rupture.py").read_text(encoding="utf-8")


def test_every_model_has_its_current_tables():
    texts = [page.read_text(encoding="utf-8") for page in PAGES]
    assert sorted(re.findall(r"<!-- model: (\w+) -->", "".join(texts))) == model_names()
    assert all(with_current_tables(text) == text for text in texts), "run python docs/update_tables.py"


@pytest.mark.parametrize("page", ALL_PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:|#)([^)#\s]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []
