"""Store a workload with its finely meshed loads, or search for OpenSees's cheapest settings for it.

Usage: python -m benchmarks.opensees_tuning {store,tune} WORKLOAD... [--seconds 120]
"""

import argparse
import json
import random
import time
from collections.abc import Callable
from dataclasses import asdict, replace
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from benchmarks._measuring import cpu_seconds
from benchmarks.opensees_members import FINE, Settings, peak_load
from benchmarks.opensees_peer import Case, silence
from benchmarks.samples import workloads

FOLDER = Path(__file__).with_name("workloads")
COUNTS = {
    "members": 200,
    "stainless": 200,
    "unequal_ends": 60,
    "one_brace": 60,
    "ramberg_osgood": 60,
    "fixed_ends": 60,
}
BAR = 0.005

# Each ladder runs from cheap to dear, where it has an order; the search moves a rung or two at a time.
RULES = [
    (1, 1),
    (1, 2),
    (2, 1),
    (1, 3),
    (3, 1),
    (2, 2),
    (4, 1),
    (5, 1),
    (3, 2),
    (6, 1),
    (4, 2),
    (8, 1),
    (6, 2),
]
COUNTS_OF_ELEMENTS = [1, 2, 3, 4, 5, 6, 7, 8, 10, 12, 14, 16]
LADDERS: dict[str, list[Any]] = {
    "element": ["dispBeamColumn", "dispBeamColumnNL", "forceBeamColumn"],
    "integration": [("Legendre", 2), ("Lobatto", 3), ("Legendre", 3)],
    "system": ["ProfileSPD", "BandGeneral", "FullGeneral"],
    **dict.fromkeys(("half_elements", "whole_elements", "bay_elements", "sway_elements"), COUNTS_OF_ELEMENTS),
    "grading": [0.95, 0.9, 0.8, 0.7, 0.6, 0.4],
    **dict.fromkeys(("flange_strong", "flange_weak", "web_strong", "web_weak", "arc", "corner"), RULES),
    "layers": [1, 2],
    "growth": [1.8, 1.6, 1.5, 1.4, 1.3, 1.25, 1.2, 1.15, 1.1, 1.07, 1.05, 1.03],
    "haste": [2, 1.5, 1, 0.7, 0.5, 0.3, 0.15, 0],
    "start": [0.95, 0.9, 0.85, 0.8, 0.75, 0.7, 0.6, 0.5],
    "tolerance": [100, 30, 10, 3, 1, 0.3, 0.1, 0.03, 0.01, 3e-3, 1e-3, 1e-4],
    "iterations": [4, 5, 6, 8, 10, 15],
    "overshoot": [0, 0.25, 0.5, 0.75, 1],
    "curve_material": ["ElasticMultiLinear", "MultiLinear"],
    "curve_points": [6, 8, 10, 12, 14, 17, 20, 24, 30, 40],
    "curve_from": [1e-4, 5e-5, 3e-5, 2e-5, 1e-5, 5e-6, 2e-6],
    "curve_to": [0.004, 0.006, 0.01, 0.02],
}
UNORDERED = ("element", "integration", "system", "grading", "iterations", "overshoot", "curve_material")
# The settings that a workload never uses, by the start of their names.
OF_HOLLOW, OF_ROLLED = ("curve", "arc", "corner"), ("flange", "web_weak", "whole", "bay", "sway", "grading")
UNUSED = {
    "members_non_sway": (*OF_HOLLOW, "half", "bay", "sway", "grading"),
    "members_sway": (*OF_HOLLOW, "half", "whole", "bay"),
    "members_braced": (*OF_HOLLOW, "half", "whole", "sway", "grading"),
    "stainless": OF_ROLLED,
    "unequal_ends": (*OF_HOLLOW, "half", "bay", "sway", "grading"),
    "one_brace": (*OF_HOLLOW, "half", "whole", "sway", "grading"),
    "ramberg_osgood": OF_ROLLED,
    "fixed_ends": (*OF_HOLLOW, "bay", "sway", "grading"),
}
CAUTIOUS = Settings(
    half_elements=5, whole_elements=12, bay_elements=8, sway_elements=12, layers=1, arc=(6, 1), corner=(1, 1),
    flange_strong=(6, 1), flange_weak=(3, 2), web_strong=(1, 3), web_weak=(3, 1),
    start=0.7, growth=1.03, haste=0, overshoot=0, tolerance=3e-3, iterations=10,
    curve_points=30, curve_from=5e-6, curve_to=0.02,
)  # fmt: skip


def read_workload(name: str) -> list[Case]:
    return pd.read_csv(FOLDER / f"{name}.csv").to_dict("records")


def groups(name: str) -> dict[str, list[Case]]:
    """A workload's cases by the name of their settings."""
    grouped: dict[str, list[Case]] = {}
    for case in read_workload(name):
        grouped.setdefault(group_of(name, case), []).append(case)
    return grouped


def group_of(name: str, case: Case) -> str:
    """The kinds of member differ so much that each is tuned by itself."""
    if name != "members":
        return name
    return f"members_{'braced' if case['brace_stiffness'] else case['supports']}"


def tuned_peer(name: str) -> Callable[[Case], float]:
    settings = {group: tuned_settings(group) for group in groups(name)}
    return lambda case: peak_load(case, settings[group_of(name, case)])


def tuned_settings(name: str) -> Settings:
    stored = json.loads((FOLDER / f"{name}.json").read_text())
    return Settings(
        **{key: tuple(value) if isinstance(value, list) else value for key, value in stored.items()}
    )


def store(name: str) -> None:
    cases = pd.DataFrame(getattr(workloads, name)(COUNTS[name], seed=0))
    cases = cases.map(lambda value: float(f"{value:.5g}") if isinstance(value, float) else value)
    cases["expected_peak_load"] = [peak_load(case, FINE) for case in cases.to_dict("records")]
    cases.to_csv(FOLDER / f"{name}.csv", index=False, float_format="%.7g")


def meets_bar(cases: list[Case], settings: Settings) -> bool:
    """A case that misses moves to the front, where it will reject the next poor settings at once."""
    for i, case in enumerate(cases):
        try:
            met = abs(peak_load(case, settings) / case["expected_peak_load"] - 1) <= BAR
        except RuntimeError:
            met = False
        if not met:
            cases.insert(0, cases.pop(i))
            return False
    return True


def faster(cases: list[Case], trial: Settings, best: Settings, count: int) -> bool:
    """The two take turns on each case, so a busy machine slows both alike."""
    lead = 0.0
    for case in random.sample(cases, count):
        for sign, settings in random.sample([(-1, trial), (1, best)], 2):
            try:
                lead += sign * cpu_seconds(partial(peak_load, case, settings))[0]
            except RuntimeError:
                return False
    return lead > 0


def neighbour(settings: Settings, names: list[str]) -> Settings:
    changes = {}
    for name in random.sample(names, random.choice((1, 2, 2, 3))):
        ladder = LADDERS[name]
        rung = ladder.index(getattr(settings, name)) + random.choice((-2, -1, -1, -1, 1, 1, 2))
        changes[name] = ladder[min(max(rung, 0), len(ladder) - 1)]
    return replace(settings, **changes)


def descend(cases: list[Case], best: Settings, names: list[str]) -> Settings:
    """Lower the settings in turn, a rung at a time, until none can be lowered."""
    while names:
        lowered = []
        for name in names:
            rung = LADDERS[name].index(getattr(best, name))
            if rung and meets_bar(cases, trial := replace(best, **{name: LADDERS[name][rung - 1]})):
                best = trial
                lowered.append(name)
        names = lowered
    return best


def tune(name: str, cases: list[Case], seconds: float) -> None:
    """Carry on from the stored settings, and store each that is faster and still meets the bar."""
    path = FOLDER / f"{name}.json"
    names = [key for key in LADDERS if not key.startswith(UNUSED[name])]
    if path.exists():
        best = tuned_settings(name)
    else:
        best = descend(cases, CAUTIOUS, [key for key in names if key not in UNORDERED])
        path.write_text(json.dumps(asdict(best)) + "\n")
    if not meets_bar(cases, best):
        raise SystemExit(f"The starting settings miss the bar on {name}: {cases[0]}")
    end = time.process_time() + seconds
    while time.process_time() < end:
        trial = neighbour(best, names)
        if trial == best or not meets_bar(cases[:8], trial):
            continue
        # A short timing spares most trials the whole workload, and a longer one confirms the gain.
        if faster(cases, trial, best, 10) and meets_bar(cases, trial) and faster(cases, trial, best, 30):
            best = trial
            path.write_text(json.dumps(asdict(best)) + "\n")
    print(f"{name}: {best}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("task", choices=("store", "tune"))
    parser.add_argument("names", nargs="+", choices=COUNTS)
    parser.add_argument("--seconds", type=float, default=120, help="CPU time of each search")
    options = parser.parse_args()
    silence()
    for name in options.names:
        if options.task == "store":
            store(name)
        else:
            for group, cases in groups(name).items():
                tune(group, cases, options.seconds)


if __name__ == "__main__":
    main()
