import json
import os
import shutil
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest
import yaml

import study_lib
from study_lib.pipeline.verify import verify
from study_lib.study.external.program import Output, Template
from tests.lab import ROOT, STRUTLAB

ECHO = "{command: [cat, deck], templates: {deck: deck.template}, outputs: {y: {pattern: 'y = (.*)'}}}"
SOLVER = """
    #!/bin/sh
    echo $1 >> "$CALLS"
    echo "P = 0" > out.txt
    echo "P = $(cat data/factor.txt)$(cat deck)D+00" >> out.txt
"""
DRIVEN = """
    sweeps:
      a:
        model:
          command: [./solver, "{{ length }}"]
          templates: {deck: deck.template}
          outputs: {load: {file: out.txt, pattern: 'P = (\\S+)', unit: kN}}
        files: [solver, "**/*.txt"]
        grid: {length: [2 m, 3 m]}
"""
MISBEHAVING = """
    echo "deck of $1" > deck
    case $1 in
      crashes) echo "y = 1"; kill -SEGV $$ ;;
      exits) echo "y = 1"; echo "no licence" >&2; exit 4 ;;
      hangs) (setsid sleep 600 & echo $! >> "$PIDS"); env -i sleep 600 & echo $! $$ >> "$PIDS"; wait ;;
      detaches) echo "y = 1"; setsid sleep 600 & echo $! >> "$PIDS" ;;
      floods) echo $$ >> "$PIDS"; head -c 1000000000 /dev/zero; echo "y = 1" ;;
      overflows) echo "y = ******" ;;
      works) echo "y = 1" ;;
    esac
"""


def alive(pids):
    processes = [p for p in psutil.process_iter(["status"]) if str(p.pid) in pids.read_text().split()]
    return [process for process in processes if process.info["status"] != psutil.STATUS_ZOMBIE]


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


@pytest.fixture
def calls(lab, monkeypatch):
    """The study DRIVEN, and a function that gives the cases run since it was last asked."""
    log = lab.write("", "calls.log")
    monkeypatch.setenv("CALLS", str(log))
    lab.write(SOLVER, "solver")
    lab.write("1", "data/factor.txt")
    lab.write('{{ length | in("m") }}', "deck.template")
    lab.write(DRIVEN)

    def taken():
        lengths = sorted(log.read_text().split())
        log.write_text("")
        return lengths

    return taken


def test_a_program_gets_its_files_and_gives_the_last_match_in_base_units(lab, calls):
    lab.run()
    rows = lab.rows()
    assert (rows.length.tolist(), rows.load.tolist()) == ([2000, 3000], [12_000, 13_000])
    assert calls() == ["2000", "3000"]
    assert not list(lab.results.rglob("out.txt"))


@pytest.mark.parametrize("file", ["solver", "deck.template", "data/factor.txt"])
def test_an_edit_solves_again(lab, calls, file):
    lab.run()
    lab.run()
    assert len(calls()) == 2
    with (lab.folder / file).open("a") as stream:
        stream.write("\n")
    lab.run()
    assert len(calls()) == 2


def test_going_back_to_an_earlier_config_solves_nothing(lab, calls):
    for settings, solved in (
        ([], ["2000", "3000"]),
        (["sweeps.a.grid.length=[4 m]"], ["4000"]),
        ([], []),
        (["sweeps.a.grid.length=[3 m, 4 m]"], []),
    ):
        lab.run(*settings)
        assert calls() == solved
    assert lab.rows().load.tolist() == [13_000, 14_000]


def test_a_case_that_sweeps_and_with_entries_share_is_solved_once(lab, calls):
    keys = yaml.safe_load(DRIVEN)["sweeps"]["a"]
    program = {"model": keys["model"], "files": keys["files"]}
    bars = {"model": "column", "fixed": {"depth": 60, "width": 100}, "with": {"mine": program}}
    sweeps = {
        "a": keys,
        "b": keys | {"grid": {"length": [3000, 4000]}},
        "c": bars | {"grid": {"length": [4000, 5000]}},
    }
    lab.write(json.dumps({"sweeps": sweeps}))
    lab.run()  # test_kept_cases.py has the same with jobs side by side.
    assert calls() == ["2000", "3000", "4000", "5000"]
    assert lab.rows("c")["mine.load"].tolist() == [14_000, 15_000]
    (lab.folder / "solver").unlink()
    assert verify(lab.results).passed


def test_an_edit_to_a_program_on_the_path_solves_again(lab, monkeypatch):
    monkeypatch.setenv("PATH", f"{lab.folder / 'bin'}{os.pathsep}{os.environ['PATH']}")
    for answer in (1, 2):
        lab.write(f"#!/bin/sh\necho {answer}", "bin/mine").chmod(0o755)
        rows = lab.sweep("grid: {x: [1]}", "{command: [mine, '{{ x }}'], outputs: {y: {pattern: '.+'}}}")
        assert rows.y.tolist() == [answer]


def test_a_copied_result_folder_verifies_and_runs_alone(lab, calls, tmp_path_factory):
    lab.run()
    elsewhere = tmp_path_factory.mktemp("a copy")
    copy = shutil.copytree(lab.results, elsewhere / "study", copy_function=shutil.copyfile)
    for name in ("solver", "deck.template", "data/factor.txt"):
        (lab.folder / name).unlink()
    assert lab.command("verify", copy).returncode == 0
    calls()
    lab.config, lab.out, lab.results = copy / "study.yaml", elsewhere, copy
    lab.run("sweeps.a.grid.length=[2 m, 4 m]")
    assert (calls(), lab.rows().load.tolist()) == (["4000"], [12_000, 14_000])


def test_text_reaches_the_program_as_it_is(lab):
    texts = [
        "a b",
        'it\'s "so"',
        "x; touch here",
        "$(touch here) `id` $HOME *",
        "{{ note }} {% if %}",
        "µ\\1",
    ]
    lab.write("y = {{ note }}\n", "deck.template")
    lab.write(
        "import sys; print('a =', sys.argv[1]); print(open('deck', encoding='utf-8').read())", "echo.py"
    )
    model = {
        "command": [sys.executable, "-X", "utf8", "echo.py", "{{ note }}"],
        "templates": {"deck": "deck.template"},
        "outputs": {"y": {"pattern": "^y = (.*)"}, "a": {"pattern": "^a = (.*)"}},
    }
    rows = lab.sweep(f"files: echo.py\ngrid: {{note: {json.dumps(texts)}}}", json.dumps(model))
    assert rows.y.tolist() == rows.a.tolist() == texts


@pytest.mark.parametrize(
    ("keys", "written"),
    [
        ("grid: {x: [0.1234567890123456789, 2 kN]}", ["0.12345678901234568", "2000"]),
        (
            "grid: {x: [1234567890123456781, 1234567890123456782]}",
            ["1234567890123456781", "1234567890123456782"],
        ),
        ("cases: [{x: B31}, {x: 32}]", ["B31", "32"]),
        ("cases: {file: cases.csv}", ["S 355", "007"]),
        ("grid: {x: [true, false]}", ["true", "false"]),
        ("grid: {n: [1, 2]}\nderived: {x: \"'one' if n == 1 else 'more'\"}", ["one", "more"]),
    ],
)
def test_an_input_takes_the_kind_of_its_values(lab, keys, written):
    lab.write("x\nS 355\n007\n", "cases.csv")
    lab.write("y = <{{ x }}>", "deck.template")
    assert lab.sweep(keys, ECHO).y.tolist() == [f"<{text}>" for text in written]


@pytest.mark.parametrize(
    ("text", "value", "filled"),
    [
        ("{{x}} {{ x }}", 0.1 + 0.2, "0.30000000000000004 0.30000000000000004"),
        ('{{ x | in("m") }}', 1005.0, "1.005"),
        ("{{ x|in('m')|format('8.3f') }}", 2000.0, "   2.000"),
        ('{{ x | format(".12g") }}', 1 / 3, "0.333333333333"),
        ('{{ x | format("5d") }}', 12.0, "   12"),
        ('{{ x | in("degF") }}', 100.0, "212"),
        ('{{ x | format("<4") }}|', "ab", "ab  |"),
        ('{{{ x }}} {{ "{{" }}1 2} {3}}\r\n{% x %}', 1.0, "{1} {{1 2} {3}}\r\n{% x %}"),
    ],
)
def test_a_template_places_and_formats(text, value, filled):
    assert Template(text, {}).filled({"x": value}) == filled


@pytest.mark.parametrize(
    ("written", "value"),
    [("1.5D+03", 1500), ("-.5d-1", -0.05), ("0.1234-101", 1.234e-102), ("12.", 12), ("S355", "S355")],
)
def test_numbers_are_read_as_programs_write_them(written, value):
    assert Output("y", None, r"y =(.*)", None, None).read(f"y =0\ny ={written}\n") == value


@pytest.mark.parametrize("written", ["NaN", "-Infinity", "*****", "1.#INF", "1,5", "1e999", ""])
def test_a_broken_number_is_not_taken_for_text(written):
    with pytest.raises(study_lib.StudyError, match="not a finite number"):
        Output("y", None, r"y =(.*)", None, None).read(f"y = {written}")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_template_saved_on_windows(lab, encoding):
    (lab.folder / "deck.template").write_bytes("y = {{ x }}\r\n** 20 °C\r\n".encode(encoding))
    assert lab.sweep("grid: {x: [2]}", ECHO.replace("y = (.*)", r"^y = (\d)$")).y.tolist() == [2]


@pytest.mark.parametrize(
    ("template", "change", "complaint"),
    [
        ("\ny\n{{ x * 2 }}", ("", ""), "deck.template:3: '{{ x * 2 }}' is no placeholder"),
        ("{{ x.__class__ }}", ("", ""), "is no placeholder"),
        ("{{ x | upper }}", ("", ""), "is no placeholder"),
        ("{{ x }", ("", ""), "is no placeholder"),
        ('{{ x | format("99999999d") }}', ("", ""), "is no format"),
        ('{{ x | in("kN") }}', ("", ""), "wrong kind of unit"),
        ('{{ x | in("m") }} {{ x | in("s") }}', ("", ""), "wrong kind of unit"),
        ("{{ x }} {{ status }}", ("", ""), "reserved"),
        ("{{ x }} {{ depth }}", ("", ""), "needs the input 'depth'"),
        ("{{ x }}", ("{deck:", "{../deck:"), "no file in the case's folder"),
        ("{{ x }}", ("deck.template", "deck.templat"), "did you mean 'deck.template'"),
        ("{{ x }}", ("(.*)", "(.*"), "no regular expression"),
        ("{{ x }}", ("(.*)", "(.)(.)"), "several groups"),
        ("{{ x }}", ("{y:", "{x:"), "name of an input"),
        ("{{ x }}", ("{pattern", "{unit: kn, pattern"), "did you mean 'kN'"),
        ("{{ x }}", ("{pattern", "{fil: a, pattern"), "did you mean 'file'"),
        ("{{ x }}", ("[cat, deck]", "cat deck"), "give a list"),
        ("{{ x }}", ("[cat", "['{{ x }}'"), "holds a placeholder"),
        ("{{ x }}", ("[cat", "[./cat"), "does not exist"),
    ],
)
def test_an_error_in_a_program_names_its_place(lab, template, change, complaint):
    lab.write(template.replace("\ny", "a\ny"), "deck.template")
    lab.write_sweep("grid: {x: [1 m]}", ECHO.replace(*change))
    (error,) = lab.errors()
    assert error.startswith(("3: ", "4: "))
    assert complaint in error


def test_an_old_output_among_the_files_is_refused(lab, calls):
    lab.write("P = 1", "out.txt")
    assert "could pass for a result" in lab.errors()[0]


def test_a_missing_program_stops_the_run_before_anything_is_solved(lab):
    lab.write_sweep("grid: {x: [1]}", "{command: [ccx, '{{ x }}'], outputs: {y: {pattern: y}}}")
    finished = lab.command("run", lab.config, env={"PATH": str(lab.folder)})
    assert finished.returncode == 2
    assert "study.yaml:" in finished.stderr and "calculix-ccx" in finished.stderr
    assert not list(lab.out.rglob("*.parquet"))


def test_one_bad_case_fails_alone_and_keeps_its_folder(lab, monkeypatch):
    monkeypatch.setenv("PIDS", str(pids := lab.folder / "pids"))
    lab.write(MISBEHAVING, "solver.sh")
    causes = {
        "crashes": "Segmentation",
        "exits": "exit status 4: 'no licence'",
        "hangs": "timed out",
        "detaches": "left a process running",
        "floods": "printed more than",
        "overflows": "not a finite number",
        "silent": "no match",
    }
    model = "{command: [sh, solver.sh, '{{ how }}'], outputs: {y: {pattern: 'y = (.*)'}}}"
    rows = lab.sweep(f"files: solver.sh\ngrid: {{how: [{', '.join(causes)}, works]}}\ntimeout: 4", model)
    assert rows.status.tolist() == [*["failed"] * len(causes), "ok"]
    assert len(pids.read_text().split()) == 5 and not alive(pids)
    for (how, cause), message in zip(causes.items(), rows.message, strict=False):
        assert cause in message
        assert Path(message.partition("its folder is ")[2], "deck").read_text() == f"deck of {how}\n"
    assert len(list(lab.results.rglob("deck"))) == len(causes)
    assert sum(file.stat().st_size for file in lab.results.rglob("*")) < 5e6


def test_the_folder_of_a_failed_case_goes_when_it_succeeds(lab):
    model = "{command: [cat, '{{ path }}'], outputs: {y: {pattern: '.+'}}}"
    for status, folders in (("failed", 1), ("ok", 0)):
        assert lab.sweep(f"fixed: {{path: '{lab.folder}/late'}}", model).status.tolist() == [status]
        assert len(list(lab.results.glob("failed/*"))) == folders
        lab.write("1", "late")


def test_after_kill_9_nothing_runs_on_and_finished_cases_are_not_run_again(lab, calls):
    pids, hold = lab.folder / "pids", lab.write("", "hold")
    waits = f'if [ $1 = 3000 -a -e "{hold}" ]; then setsid sleep 600 & echo $$ $! > "{pids}"; wait; fi\n'
    lab.write(SOLVER.replace("    echo $1", f"    {waits}    echo $1"), "solver")
    lab.write(DRIVEN.replace("[2 m, 3 m]", "[1 m, 2 m, 3 m]"))
    run = subprocess.Popen(
        [STRUTLAB, "run", "study.yaml", "--cores", "1"], cwd=lab.folder, start_new_session=True
    )
    wait_until(lambda: pids.exists() and list(lab.results.rglob("*.rows")))
    os.killpg(run.pid, 9)
    run.wait()
    wait_until(lambda: not alive(pids))
    hold.unlink()
    assert calls() == ["1000", "2000"]
    lab.run()
    assert (calls(), lab.rows().load.tolist()) == (["3000"], [11_000, 12_000, 13_000])


@pytest.mark.parametrize(
    "search",
    [
        "solve: {for: x, target: {y: 2.5}, between: [0, 10]}",
        "grid: {measured: [2, 3]}\nfit: {for: {x: [0, 10]}, target: {y: measured}}",
    ],
)
def test_solve_and_fit_work_on_a_program(lab, search):
    lab.write("y = {{ x }}", "deck.template")
    assert lab.sweep(search, ECHO).x[0] == pytest.approx(2.5)
    assert verify(lab.results).passed


@pytest.mark.skipif(not shutil.which("ccx"), reason="CalculiX (ccx) is not installed")
def test_calculix_agrees_with_the_column_model(lab):
    lab.config, lab.results = ROOT / "configs" / "calculix_bar.yaml", lab.out / "calculix_bar"
    lab.run()
    rows = lab.rows("bars")
    assert set(rows.status) == {"ok"}
    assert rows.buckling_load.tolist() == pytest.approx(rows["beam.critical_load"].tolist(), rel=0.01)
    # Timoshenko and Gere (1961): a central brace holds from 16 times the Euler load over the length.
    needed = 16 * 3.14159**2 * 210_000 * 30 * rows.depth**3 / 12 / 2400**3
    assert ((rows["shape"] == "brace holds") == (rows.brace_stiffness > needed)).all()
