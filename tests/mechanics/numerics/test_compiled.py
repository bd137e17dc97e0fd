"""The cache of machine code, on nodes that differ and beside an installation that is read-only."""

import os
import subprocess
import sys

import pytest
from numba.core.codegen import JITCodeLibrary

from study_lib.mechanics.numerics import compiled
from study_lib.mechanics.numerics.records import records
from study_lib.mechanics.sections.data import Properties
from study_lib.mechanics.sections.outline import properties_of

PROGRAM = """
    import sys
    from study_lib.mechanics.numerics.compiled import kernel

    @kernel
    def doubling(x):
        return 2 * x

    print(doubling(21.0), "numba.np.linalg" in sys.modules)
"""


def compiles(lab, **env):
    finished = lab.command("program.py", program=sys.executable, env={"NUMBA_CACHE_DIR": "cache", **env})
    answer, compiler_loaded = finished.stdout.split()
    assert answer == "42.0", finished
    return compiler_loaded == "True"


def test_each_kind_of_processor_compiles_once_and_nothing_is_written_beside_the_source(lab):
    lab.write(PROGRAM, "program.py")
    other = {"NUMBA_CPU_NAME": "generic"}
    assert [compiles(lab), compiles(lab, **other), compiles(lab), compiles(lab, **other)] == [
        True,
        True,
        False,
        False,
    ]
    assert {file.name for file in lab.folder.iterdir()} == {"program.py", "cache"}


def test_numba_still_has_the_private_methods_that_are_replaced():
    libraries = (compiled._Part, compiled._Whole, compiled._WholeOnViews)
    replaced = {name for library in libraries for name, member in vars(library).items() if callable(member)}
    assert len(replaced) == 4
    assert all(hasattr(JITCodeLibrary, name) for name in replaced)


def test_compiling_removes_machine_code_that_has_long_been_unused(lab):
    lab.write(PROGRAM, "program.py")
    old, recent = (lab.write("", f"cache/strutlab/solver-{digit * 16}/lock").parent for digit in "01")
    os.utime(old, (0, 0))
    assert compiles(lab)
    assert (old.exists(), recent.exists()) == (False, True)


def test_a_damaged_cache_is_made_again(lab):
    lab.write(PROGRAM, "program.py")
    assert compiles(lab)
    for file in lab.folder.glob("cache/**/*.nb[ci]"):
        file.write_bytes(file.read_bytes()[:50])
    assert compiles(lab)
    assert all(file.stat().st_size > 50 for file in lab.folder.glob("cache/**/*.nb[ci]"))


def test_machine_code_with_a_hole_in_it_is_never_run(lab):
    lab.write(PROGRAM, "program.py")
    assert compiles(lab)
    (code,) = lab.folder.glob("cache/**/*.nbc")
    with code.open("r+b") as file:
        file.seek(500)
        file.write(bytes(512))
    assert [compiles(lab), compiles(lab)] == [True, False]


def test_a_cache_on_a_file_system_without_locks(lab):
    refusal = "import fcntl\n    def refuse(*_): raise OSError(37, 'No locks')\n    fcntl.flock = refuse"
    lab.write(PROGRAM.replace("import sys", f"import sys\n    {refusal}"), "program.py")
    assert [compiles(lab), compiles(lab)] == [True, False]


def test_without_a_writable_cache_folder_a_temporary_one_serves(lab):
    blocked = str(lab.write(PROGRAM, "program.py"))
    env = {"NUMBA_CACHE_DIR": blocked, "XDG_CACHE_HOME": blocked, "TMPDIR": str(lab.folder)}
    assert [compiles(lab, **env), compiles(lab, **env)] == [True, False]


def test_jobs_that_start_together_compile_once(lab, monkeypatch):
    program = lab.write(PROGRAM, "program.py")
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(lab.folder / "cache"))
    jobs = [subprocess.Popen([sys.executable, program], stderr=subprocess.PIPE, text=True) for _ in range(3)]
    assert sum(job.communicate()[1].count("compiling") for job in jobs) == 1


def test_a_kernel_refuses_records_of_another_class():
    with pytest.raises(TypeError, match="wrong class"):
        properties_of(records(Properties, 3))
