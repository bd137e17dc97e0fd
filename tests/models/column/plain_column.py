"""A second route to the peak load, for tests: thin layers, dense matrices, small steps and no short cuts."""

import numpy as np

INTERVALS, LAYERS, STEP = 60, 60, 0.04


def fibres(row):
    """Level, area and residual compression, from a grid of points over the section."""
    middles = (np.arange(LAYERS) + 0.5) / LAYERS * 2 - 1
    if row.section == "rectangle":
        depth = row.depth if row.axis == "strong" else row.width
        return middles * depth / 2, np.full(LAYERS, row.area / LAYERS), np.zeros(LAYERS)
    if row.section == "tube":
        radii = row.diameter / 2 - row.thickness * np.array([[0.21], [0.79]])
        levels = radii * np.sin(middles * np.pi / 2)
        areas = np.broadcast_to(radii / radii.sum() * row.area / LAYERS, levels.shape)
        return levels.ravel(), areas.ravel(), np.zeros(levels.size)
    web, flange = row.depth - 2 * row.flange_thickness, row.width * row.flange_thickness
    tip = row.residual_stress * row.yield_stress * (row.residual_pattern != "none")
    root = tip if row.residual_pattern == "eccs" else tip * flange / (flange + web * row.web_thickness)
    in_flange = -root + (tip + root) * np.abs(middles)
    in_web = tip - 2 * tip * np.abs(middles) if row.residual_pattern == "eccs" else np.full(LAYERS, -root)
    sides = np.resize([1, -1, -1, 1], LAYERS // 2)
    through = np.concatenate([sides, sides[::-1]]) / np.sqrt(12)
    if row.axis == "strong":
        levels = [np.sign(middles) * (web / 2 + row.flange_thickness * (0.5 + through)), middles * web / 2]
    else:
        levels = [middles * row.width / 2, np.sign(middles) * row.web_thickness * (0.5 + through) / 2]
    areas = np.repeat([2 * flange, web * row.web_thickness], LAYERS) / LAYERS
    return np.concatenate(levels), areas, np.concatenate([in_flange, in_web])


def stress_and_slope(row, strain, last):
    """`last` is the accepted strain, stress and greatest stress of every fibre."""
    modulus, strength = row.elastic_modulus, row.yield_stress
    trial = last[1] + modulus * (strain - last[0])
    if row.material == "bilinear":
        centre, half = row.modulus_ratio * modulus * strain, (1 - row.modulus_ratio) * strength
        stress = np.clip(trial, centre - half, centre + half)
        return stress, modulus * np.where(stress == trial, 1, max(row.modulus_ratio, 1e-8))
    n, scale = row.hardening_exponent, 0.002 * modulus
    target = np.abs(trial) + scale * (last[2] / strength) ** n
    size = np.minimum(target, strength * (target / scale) ** (1 / n))
    for _ in range(8):
        slope = 1 / (1 + n * scale / strength * (size / strength) ** (n - 1))
        size -= slope * (size + scale * (size / strength) ** n - target)
    flows = np.abs(trial) > last[2]
    return np.where(flows, np.sign(trial) * size, trial), modulus * np.where(flows, slope, 1)


def levers(row):
    """The unloaded lever arm at each station, and the change in it for a unit of curvature at each."""
    x = np.linspace(0, 1, INTERVALS + 1)
    weights = np.r_[0.5, np.ones(INTERVALS - 1), 0.5] * row.length**2 / INTERVALS
    bending = np.minimum.outer(x, x) * (1 - np.maximum.outer(x, x)) * weights
    bow = row.bow * np.sin(np.pi * x) + row.second_bow * np.sin(2 * np.pi * x)
    braced = round(row.brace_position * INTERVALS)
    push = -np.minimum(x * (1 - x[braced]), x[braced] * (1 - x)) * row.length
    restraint = row.brace_stiffness * np.outer(push, bending[braced])
    if row.supports == "fixed_pinned":
        u = 4.493409458
        bow = row.bow * (np.sin(u * (1 - x)) - (1 - x) * np.sin(u)) / 1.364922
        # A very stiff rotational spring stands for the clamp.
        spring = 1e6 * row.elastic_modulus * row.second_moment / row.length**2
        restraint = -spring * np.outer(1 - x, (1 - x) * weights)
    return bow + row.eccentricity_bottom * (1 - x) + row.eccentricity_top * x, bending, restraint


def peak_load(row):
    """For a row of results with `pinned_pinned` or `fixed_pinned` supports, and a top before any limit."""
    level, area, residual = fibres(row)
    lever, bending, restraint = levers(row)
    count, edge = len(lever), np.abs(level).max()
    shapes = np.stack([np.ones_like(level), level])
    state = np.zeros(2 * count + 1)  # axial strains, curvatures, load
    stress = np.tile(residual, (count, 1))
    last = (stress / row.elastic_modulus, stress, np.zeros_like(stress))

    def linearise(state):
        curvature, load = state[count:-1], state[-1]
        strain = state[:-1].reshape(2, count).T @ shapes + residual / row.elastic_modulus
        stress, slope = stress_and_slope(row, strain, last)
        arm = lever + bending @ curvature
        misfit = np.r_[stress @ area - load, stress @ (area * level) - load * arm - restraint @ curvature]
        k0, k1, k2 = (np.diag(slope @ (area * level**power)) for power in range(3))
        stiffness = np.block([[k0, k1], [k1, k2 - load * bending - restraint]])
        return misfit, np.c_[stiffness, -np.r_[np.ones(count), arm]], (strain, stress)

    def solve(state, control, target):
        for _ in range(20):
            misfit, jacobian, fibre_state = linearise(state)
            change = np.linalg.solve(np.r_[jacobian, [control]], np.r_[-misfit, target - control @ state])
            state = state + change
            if np.abs(change[count:-1]).max() * edge < 1e-8 and abs(change[-1]) < 1e-7 * state[-1]:
                return (state, fibre_state) if np.linalg.slogdet(jacobian[:, :-1])[0] > 0 else None
        return None

    change, _ = solve(state, np.eye(len(state))[-1], 0.2 * row.first_yield_load)
    state, share = change, STEP
    while share > 1e-4:
        station = np.argmax(change[:count] + np.abs(change[count:-1]) * edge)
        control = np.zeros_like(state)
        control[[station, count + station]] = 1, edge * np.sign(state[count + station])
        step = share * control @ state
        found = solve(state + change * step / (control @ change), control, control @ state + step)
        if found is None or found[0][-1] < state[-1]:
            share /= 2
        else:
            change, state, share = found[0] - state, found[0], min(1.5 * share, STEP)
            last = (*found[1], np.maximum(last[2], np.abs(found[1][1])))
    return state[-1]
