"""An OpenSeesPy model of any member of the workloads: springs, braces, lateral loads, taper, rounded curves.

It is corotational, and shares no code with strutlab. The column lies along x, and is loaded at its top.
"""

import math
from dataclasses import dataclass
from itertools import pairwise

import openseespy.opensees as ops

from benchmarks.opensees_peer import REFERENCE, Case, Fibre, Rule, gauss_points, i_section_fibres

FIXED_PINNED_ROOT = 4.493409458
UNUSED = {
    "supports": "pinned_pinned",
    "residual_pattern": "none",
    "residual_stress": 0.0,
    "eccentricity_top": 0.0,
    "eccentricity_bottom": 0.0,
    "brace_stiffness": 0.0,
    "brace_position": 0.5,
    "equal_brace_count": 1,
    "second_bow": 0.0,
    "top_depth_ratio": 1.0,
    "transverse_line_load": 0.0,
    "transverse_point_load": 0.0,
}


@dataclass(frozen=True)
class Settings:
    """The mesh, the steps and the solver. The defaults are the fine model, which gives the expected loads."""

    element: str = "dispBeamColumnNL"
    integration: tuple[str, int] = ("Legendre", 2)
    system: str = "BandGeneral"
    half_elements: int = 32  # in half of a symmetric bar
    whole_elements: int = 64
    bay_elements: int = 32  # between braces
    sway_elements: int = 64
    grading: float = 0.8  # shortens the elements at the ends of a member that sways, where it yields
    flange_strong: Rule = (16, 1)  # across half a flange
    flange_weak: Rule = (16, 2)
    web_strong: Rule = (6, 2)  # along half a web
    web_weak: Rule = (8, 1)
    arc: Rule = (12, 1)  # along a quarter of a tube
    corner: Rule = (2, 2)
    layers: int = 2  # Gauss points through a plate's thickness
    start: float = 0.3  # the first step's load, over an estimate of the peak
    growth: float = 1.02  # ratio of successive deflections near the peak
    haste: float = 1.0  # lengthens the steps while the load still rises steeply
    overshoot: float = 0.5  # the share that counts of a parabola's rise above the highest point
    tolerance: float = 1e-7  # Newton's energy increment, over load * bow^2 / length
    iterations: int = 25  # before a step is halved
    curve_material: str = "MultiLinear"
    curve_points: int = 120
    curve_from: float = 1e-6  # plastic strains of a rounded curve's first and last points
    curve_to: float = 0.05


FINE = Settings()


def _rounded_rectangle(depth: float, width: float, radius: float) -> float:
    """The second moment of its area."""
    flat = depth / 2 - radius
    corners = (4 - math.pi) * flat**2 + 4 / 3 * radius * flat + (4 / 3 - math.pi / 4) * radius**2
    return width * depth**3 / 12 - corners * radius**2


def _fibres(case: Case, settings: Settings, height: float = 0.0) -> list[Fibre]:
    """One side of the section at a share of the height. A tube is a box that is all corners."""
    if case["section"] == "i_section":
        depth = case["depth"] * (1 + (case["top_depth_ratio"] - 1) * height)
        return i_section_fibres({**case, "depth": depth}, settings)
    wall, through = case["thickness"], gauss_points(1, settings.layers)
    if case["section"] == "tube":
        depth = width = case["diameter"]
        radius, arc, parts = depth / 2, settings.arc, []
    else:
        depth, width = (case["depth"], case["width"])[:: 1 if case["axis"] == "strong" else -1]
        radius, arc = case["corner_radius"], settings.corner
        web = depth / 2 - radius
        parts = [(depth / 2 - t * wall, (width - 2 * radius) * wall * v) for t, v in through]
        parts += [(s * web, 2 * wall * web * w) for s, w in gauss_points(*settings.web_strong)]
    for t, v in through:
        ring = radius - t * wall
        parts += [
            (depth / 2 - radius + ring * math.sin(s * math.pi / 2), math.pi * ring * wall * v * w)
            for s, w in gauss_points(*arc)
        ]
    exact = _rounded_rectangle(depth, width, radius)
    exact -= _rounded_rectangle(depth - 2 * wall, width - 2 * wall, radius - wall)
    scale = math.sqrt(exact / (2 * sum(area * level**2 for level, area in parts)))
    return [(scale * level, area, 0.0) for level, area in parts]


def _curve(case: Case, settings: Settings) -> list[tuple[float, float]]:
    """Strains and stresses of `ramberg_osgood`, or of `two_stage` through its 1 % proof stress."""
    modulus, proof, n = case["elastic_modulus"], case["yield_stress"], case["hardening_exponent"]
    low, high = (proof * (plastic / 0.002) ** (1 / n) for plastic in (settings.curve_from, settings.curve_to))
    second_stage = case["material"] == "two_stage"
    if second_stage:
        rise, m = case["one_percent_stress"] - proof, case["second_exponent"]
        high = proof + rise * (settings.curve_to / 0.01) ** (1 / m)
    points = []
    for i in range(settings.curve_points):
        stress = low + (high - low) * i / (settings.curve_points - 1)
        if second_stage and stress > proof:
            linear = 0.002 * n / proof
            plastic = (
                0.002 + linear * (stress - proof) + (0.008 - linear * rise) * ((stress - proof) / rise) ** m
            )
        else:
            plastic = 0.002 * (stress / proof) ** n
        points.append((stress / modulus + plastic, stress))
    return points


def _materials(case: Case, settings: Settings, fibres: list[Fibre]) -> list[int]:
    """Define the materials, and return each fibre's tag."""
    if case["material"] == "bilinear":
        modulus = case["elastic_modulus"]
        strain = case["yield_stress"] / modulus
        for tag, (_, _, stress) in enumerate(fibres):
            ops.uniaxialMaterial("ElasticPP", tag, modulus, strain, -strain, -stress / modulus)
        return list(range(len(fibres)))
    points = _curve(case, settings)
    if settings.curve_material == "MultiLinear":
        ops.uniaxialMaterial("MultiLinear", 0, *(value for point in points for value in point))
    else:
        strains, stresses = zip(*[(-e, -s) for e, s in reversed(points)], *points, strict=True)
        ops.uniaxialMaterial("ElasticMultiLinear", 0, 0.0, "-strain", *strains, "-stress", *stresses)
    return [0] * len(fibres)


def _section(tag: int, fibres: list[Fibre], materials: list[int]) -> None:
    ops.section("Fiber", tag)
    for (level, area, _), material in zip(fibres, materials, strict=True):
        ops.fiber(level, 0.0, area, material)
        ops.fiber(-level, 0.0, area, material)


def _stations(case: Case, settings: Settings, symmetric: bool) -> tuple[list[float], list[int]]:
    """The nodes' heights over the length, and the nodes that are braced."""
    half, whole, bay = settings.half_elements, settings.whole_elements, settings.bay_elements
    if symmetric:
        return [0.5 + i / (2 * half) for i in range(half + 1)], []
    if case["supports"] == "sway":
        even = [i / settings.sway_elements for i in range(settings.sway_elements + 1)]
        return [s - settings.grading * math.sin(math.tau * s) / math.tau for s in even], []
    if not case["brace_stiffness"]:
        return [i / whole for i in range(whole + 1)], []
    bays = int(case["equal_brace_count"]) + 1
    ends = [0, case["brace_position"], 1] if bays == 2 else [j / bays for j in range(bays + 1)]
    heights = [low + (high - low) * i / bay for low, high in pairwise(ends) for i in range(bay)]
    return [*heights, 1.0], [j * bay for j in range(1, bays)]


def _offset(case: Case, height: float, spacing: float) -> float:
    """A node's initial deflection. Each wave is enlarged, so that the polygon has the curve's mean."""

    def wave(number: float, position: float) -> float:
        return math.sin(number * position) * (number * spacing / 2 / math.sin(number * spacing / 2)) ** 2

    if case["supports"] == "fixed_pinned":
        root, below_top = FIXED_PINNED_ROOT, 1 - height
        return case["bow"] * (wave(root, below_top) - below_top * math.sin(root)) / 1.364922
    offset = case["bow"] * wave(math.pi, height)
    if case["second_bow"]:
        offset += case["second_bow"] * wave((case["equal_brace_count"] + 1) * math.pi, height)
    if case["supports"] == "sway":
        offset += case["out_of_plumb_ratio"] * case["length"] * height
    return offset


def _spring(node: int, direction: int, stiffness: float) -> None:
    tag = 1000 + node
    ops.node(tag, *ops.nodeCoord(node))
    ops.fix(tag, 1, 1, 1)
    ops.uniaxialMaterial("Elastic", tag, stiffness)
    ops.element("zeroLength", tag, tag, node, "-mat", tag, "-dir", direction)


def _elements(case: Case, settings: Settings, fibres: list[Fibre], heights: list[float]) -> None:
    materials = _materials(case, settings, fibres)
    rule, count = settings.integration
    ops.geomTransf("Corotational", 1)
    tapered = case["top_depth_ratio"] != 1
    if not tapered:
        _section(0, fibres, materials)
        ops.beamIntegration(rule, 0, 0, count)
    for i, (low, high) in enumerate(pairwise(heights)):
        if tapered:
            lobatto = [(0.0, 1 / 6), (0.5, 2 / 3), (1.0, 1 / 6)]
            places, weights = zip(*(lobatto if rule == "Lobatto" else gauss_points(1, count)), strict=True)
            tags = range(i * count, (i + 1) * count)
            for tag, place in zip(tags, places, strict=True):
                _section(tag, _fibres(case, settings, low + (high - low) * place), materials)
            ops.beamIntegration("UserDefined", i, count, *tags, *places, *weights)
        ops.element(settings.element, i, i, i + 1, 1, i * tapered)


def _build(case: Case, settings: Settings, fibres: list[Fibre]) -> range:
    """Build the member, or the upper half of a symmetric one. Return the nodes that may control the path."""
    length, supports = case["length"], case["supports"]
    top, bottom = case["eccentricity_top"], case["eccentricity_bottom"]
    symmetric = supports == "pinned_pinned" and top == bottom and not case["brace_stiffness"]
    heights, braced = _stations(case, settings, symmetric)
    last = len(heights) - 1
    ops.wipe()
    ops.model("basic", "-ndm", 2, "-ndf", 3)
    for i, height in enumerate(heights):
        spacing = heights[i] - heights[i - 1] if i else heights[1] - heights[0]
        ops.node(i, length * height, _offset(case, height, spacing))
    ops.fix(0, 1, int(not symmetric), int(symmetric or supports == "fixed_pinned"))
    if supports != "sway":
        ops.fix(last, 0, 1, 0)
    _elements(case, settings, fibres, heights)
    for node in braced:
        _spring(node, 2, case["brace_stiffness"])
    if supports in ("sway", "non_sway"):
        rigidity = 2 * case["elastic_modulus"] * sum(area * level**2 for level, area, _ in fibres)
        beams = (6 if supports == "sway" else 2) * rigidity / length
        _spring(0, 3, beams / case["g_factor_bottom"])
        _spring(last, 3, beams / case["g_factor_top"])
    if case["transverse_line_load"] or case["transverse_point_load"]:
        # The member is still elastic under these, so they can share the first step.
        ops.timeSeries("Constant", 2)
        ops.pattern("Plain", 2, 2)
        ops.eleLoad("-ele", *range(last), "-type", "-beamUniform", case["transverse_line_load"])
        ops.load(last, 0.0, case["transverse_point_load"], 0.0)
    ops.timeSeries("Linear", 1)
    ops.pattern("Plain", 1, 1)
    ops.load(last, -REFERENCE, 0.0, -REFERENCE * top)
    if bottom and not symmetric:
        ops.load(0, 0.0, 0.0, REFERENCE * bottom)
    return range(1) if symmetric else range(1, last + (supports == "sway"))


def _estimate(case: Case, fibres: list[Fibre]) -> float:
    """A rough peak load by Perry's formula, so that the first step can cover most of the path."""
    length, supports, taper = case["length"], case["supports"], case["top_depth_ratio"]
    area = 2 * sum(a for _, a, _ in fibres)
    inertia = 2 * sum(a * y * y for y, a, _ in fibres) * taper
    section_modulus = inertia / max(y for y, _, _ in fibres) / math.sqrt(taper)
    critical = euler = math.pi**2 * case["elastic_modulus"] * inertia / length**2
    lever = case["bow"] + 0.6 * case["eccentricity_top"] + 0.4 * case["eccentricity_bottom"]
    moment = case["transverse_line_load"] * length**2 / 10
    if supports == "fixed_pinned":
        critical *= (FIXED_PINNED_ROOT / math.pi) ** 2
    elif supports != "pinned_pinned":
        total = case["g_factor_bottom"] + case["g_factor_top"]
        product = case["g_factor_bottom"] * case["g_factor_top"]
        if supports == "sway":
            critical *= (total + 7.5) / (1.6 * product + 4 * total + 7.5)
            moment = 4 * moment + 0.6 * case["transverse_point_load"] * length
        else:
            critical *= ((3 * product + 2 * total + 1.28) / (3 * product + 1.4 * total + 0.64)) ** 2
    if case["brace_stiffness"]:
        bays = int(case["equal_brace_count"]) + 1
        foundation = case["brace_stiffness"] * bays * length / math.pi**2
        critical += min(
            euler * (bays**2 - 1), *(euler * (m**2 - 1) + foundation / m**2 for m in range(1, bays))
        )
        moment /= bays**2
    if case["material"] != "bilinear":
        lever += section_modulus / area / case["hardening_exponent"]
    squash = area * min(1, math.sqrt(taper)) * (case["yield_stress"] - moment / section_modulus)
    mean = (squash + critical * (1 + lever * area / section_modulus)) / 2
    return mean - math.sqrt(mean**2 - squash * critical)


def _follow(settings: Settings, nodes: range) -> float:
    """Push the node that moved most in the last step until the load falls; return the top of the path."""
    before, now = [0.0] * len(nodes), [ops.nodeDisp(node, 2) for node in nodes]
    path = [(0.0, 0.0), (max(map(abs, now)), ops.getTime())]
    share = 1.0
    while path[-1][1] > path[-2][1]:
        if len(path) > 2000:
            raise RuntimeError("the load does not stop rising")
        (x0, p0), (x1, p1) = path[-2:]
        size = max(map(abs, now))
        steepness = (p1 - p0) / (x1 - x0) * size / p1 if x0 else 0.5
        step = share * size * (settings.growth - 1) * (1 + settings.haste * 10 * min(steepness, 0.5))
        moves = [new - old for new, old in zip(now, before, strict=True)]
        move = max(moves, key=abs)
        leader = moves.index(move)
        if share < 0.5 and x0 == 0:
            # The first step's shape, bent by lateral loads, has misled; a step of load shows the way.
            ops.integrator("LoadControl", 0.4 * share * p1)
        else:
            ops.integrator("DisplacementControl", nodes[leader], 2, math.copysign(step, move))
        if ops.analyze(1) == 0:
            before, now = now, [ops.nodeDisp(node, 2) for node in nodes]
            path.append((x1 + abs(now[leader] - before[leader]), ops.getTime()))
            share = min(1.5 * share, 1.0)
        elif (share := share / 2) < 1e-4:
            raise RuntimeError("the path was lost before its peak")
    (x0, p0), (x1, p1), (x2, p2) = path[-3:]
    if x0 == 0:
        return float(p1)
    rise, fall = (p1 - p0) / (x1 - x0), (p2 - p1) / (x2 - x1)
    bend = (fall - rise) / (x2 - x0)
    # Where the load drops off a cliff the parabola is far too high; the slope before it bounds the gain.
    earlier = (p0 - path[-4][1]) / (x0 - path[-4][0])
    gain = min(-((rise + bend * (x1 - x0)) ** 2) / (4 * bend), earlier * (x2 - x1) / 8)
    return float(p1 + settings.overshoot * gain)


def peak_load(given: Case, settings: Settings) -> float:
    """Peak load in N of one row of a workload."""
    case = {**UNUSED, **given}
    if case["supports"] == "fixed_fixed":
        case |= {"supports": "pinned_pinned", "length": case["length"] / 2, "bow": case["bow"] / 2}
    elif case["supports"] == "fixed_free":
        case |= {"supports": "pinned_pinned", "length": 2 * case["length"]}
        case["eccentricity_bottom"] = case["eccentricity_top"]
    fibres = _fibres(case, settings)
    nodes = _build(case, settings, fibres)
    load = _estimate(case, fibres)
    ops.constraints("Plain")
    ops.numberer("Plain")
    ops.system(settings.system)
    ops.test("EnergyIncr", settings.tolerance * load * case["bow"] ** 2 / case["length"], settings.iterations)
    ops.algorithm("Newton")
    load *= settings.start
    ops.integrator("LoadControl", load / REFERENCE)
    ops.analysis("Static")
    for attempt in range(1, 6):
        if ops.analyze(1) == 0:
            return REFERENCE * _follow(settings, nodes)
        ops.integrator("LoadControl", 0.7**attempt * load / REFERENCE)
    raise RuntimeError("the first step did not converge")
