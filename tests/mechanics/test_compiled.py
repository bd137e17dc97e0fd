"""The disk cache of kernels, in processes of their own."""

import os
import subprocess
import sys

SCRIPT = """
import sys
import numpy as np
from study_lib.mechanics.compiled import kernel

@kernel
def add_up(values):
    return FACTOR * (values[0] + values[1] + values[2])

print(add_up(np.ones(3)), "numba.np.linalg" in sys.modules)
"""


def test_a_kernel_is_compiled_once_for_each_text_and_then_loads_without_the_compiler(tmp_path):
    script = tmp_path / "script.py"

    def run():
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
        done = subprocess.run(
            [sys.executable, script], env=environment, capture_output=True, text=True, check=True
        )
        return done.stdout.split(), done.stderr.count("compiling 'add up'")

    script.write_text(SCRIPT.replace("FACTOR", "2"))
    assert run() == (["6.0", "True"], 1)
    assert run() == (["6.0", "False"], 0)
    for file in tmp_path.rglob("*.nbc"):
        file.write_bytes(b"damaged")
    assert run()[0][0] == "6.0"
    script.write_text(SCRIPT.replace("FACTOR", "5"))
    assert run() == (["15.0", "True"], 1)
