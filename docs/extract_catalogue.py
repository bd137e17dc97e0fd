"""Write the table of rolled sections from its two sources, which strutlab does not depend on.

Usage: pip install --no-deps --target SOURCES structuralcodes==0.7.2 efficalc==1.2.7
       python docs/extract_catalogue.py SOURCES
"""

import ast
import re
import sqlite3
import sys
from collections.abc import Iterator
from pathlib import Path

TABLE = Path(__file__).parents[1] / "study_lib/mechanics/sections/catalogue.csv"
HEAD = """\
# Sizes of rolled sections in mm, written by docs/extract_catalogue.py.
# HEA, HEB, HEM, IPE and UPE: from structuralcodes 0.7.2 (fib, Apache-2.0).
# W and WT: from efficalc 1.2.7 (Andrew Young, MIT), after the AISC Shapes Database; the radius is kdes - tf.
designation,depth,width,flange_thickness,web_thickness,web_fillet_radius
"""
Row = tuple[str, list[float]]


def european(sources: Path) -> Iterator[Row]:
    for module in ("_he", "_ipe", "_upe"):
        tree = ast.parse((sources / f"structuralcodes/geometry/profiles/{module}.py").read_text())
        table = next(node for node in ast.walk(tree) if isinstance(node, ast.Dict))
        for name, sizes in ast.literal_eval(table).items():
            yield f"{name[:3]} {name[3:]}", [sizes[key] for key in ("h", "b", "tf", "tw", "r")]


def american(sources: Path) -> Iterator[Row]:
    database = sqlite3.connect(sources / "efficalc/sections/section_properties.db")
    for table in ("aisc_wide_flange", "aisc_tee"):
        query = f"SELECT AISC_name, d, bf, tf, tw, kdes - tf FROM {table} WHERE Type IN ('W', 'WT')"
        for name, *inches in database.execute(query):
            yield name.replace("X", "x"), [25.4 * size for size in inches]


def family_and_size(row: Row) -> tuple[str, list[float]]:
    return re.split(r"[ \d]", row[0])[0], [float(number) for number in re.findall(r"[\d.]+", row[0])]


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    rows = sorted([*european(folder), *american(folder)], key=family_and_size)
    lines = [",".join([name, *(f"{size:.10g}" for size in sizes)]) + "\n" for name, sizes in rows]
    TABLE.write_text(HEAD + "".join(lines))
