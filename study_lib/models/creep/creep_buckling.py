"""Creep buckling of a bowed bar under steady loads, after Romanov (2002)."""

import numpy as np

from study_lib.mechanics.creep import bars, sections
from study_lib.modelling import Choice, Model, Number, Outputs, Uncovered, first_of
from study_lib.models.creep import Creeping, over_product, refuse_extreme_times

_CURVE_POINTS = 101

model = Model(
    "creep_buckling",
    "A bowed bar that creeps under a steady compression: how long until it collapses?",
    """
    Strains and slopes are small: a critical_strain above a few per cent, or a bow that is not small beside
    the length, is answered but lies outside the theory. The bar never yields, and creep is steady from the
    start. With elastic_modulus, every section still takes its steady stress pattern at once, which makes
    the critical time too long: by a few per cent at low loads and exponents, and several times over at high
    ones. Leaving elastic_modulus out errs further on the same, unsafe, side.
    """,
)


@model.inputs
class Bar(Creeping):
    slenderness = Number(
        "real length over radius of gyration, whatever the supports",
        label="Slenderness L / r",
        within=(1, 1000),
    )
    gyration_bow_ratio = Number(
        "amplitude of the unloaded bow over the radius of gyration",
        label="Initial bow / r",
        within=(1e-4, 100),
    )
    section = Choice(
        "shape of the cross-section",
        {
            "circle": "solid round bar",
            "rectangle": "solid bar",
            "thin_tube": "round tube with a thin wall",
            "two_flange": "two thin flanges and no web",
        },
        default="circle",
    )
    supports = Choice(
        "how the ends are held",
        {"pinned_pinned": "pinned at both ends", "fixed_free": "cantilever"},
        default="pinned_pinned",
    )
    distributed_fraction = Number(
        "share of the load that is spread along a cantilever; the rest acts at its tip",
        label="Distributed share of the load",
        within=(0, 1),
        default=0,
    )
    stress = Number("total load over the area", unit="MPa", above=0, default=1)
    elastic_modulus = Number(
        "Young's modulus; left out, there is no elastic strain",
        label="Elastic modulus E",
        unit="MPa",
        above=0,
        optional=True,
    )
    growth_factor = Number(
        "growth of the deflection, after loading, that `growth_time` waits for",
        above=1,
        at_most=1000,
        default=2,
    )


@model.outputs
class Life(Outputs):
    time_factor = Number(
        "`critical_strain` times (l / r)^2, l being a cantilever's length or half a pinned bar's",
        label="Dimensionless critical time",
        optional=True,
    )
    critical_strain = Number("creep strain of a straight bar by the critical time", optional=True)
    critical_time = Number(
        "time at which the deflection becomes infinite; null when n = 1", unit="h", optional=True
    )
    growth_time = Number("time for the deflection to grow by `growth_factor`", unit="h")
    growth_fraction = Number(
        "`growth_time` over `critical_time`", label="Growth time / critical time", optional=True
    )
    load_ratio = Number(
        "load over the elastic critical load; 0 without `elastic_modulus`", label="Load / critical load"
    )
    elastic_amplification = Number("deflection just after loading, over the bow", optional=True)
    flange_ratio = Number(
        "distance h from the centroid to two flanges that creep like the section, over r",
        label="Equivalent flange distance h / r",
    )
    bending_ratio = Number(
        "moment over (axial force times h) in the worst section, just after loading",
        label="Bending ratio M / (N h)",
        optional=True,
    )
    neutral_axis_ratio = Number(
        "distance from the centroid to those flanges' neutral axis, over h, just after loading",
        label="Neutral axis distance / h",
        optional=True,
    )
    regime = Choice(
        "how the bar starts out",
        {
            "elastic_buckling": "buckles on loading",
            "exponential_growth": "no critical time (n = 1)",
            "compression_dominated": "both flanges start in compression",
            "bending_dominated": "one flange starts in tension",
        },
    )


@model.curve("growth")
class Growth:
    """The deflection against time, up to `growth_time`."""

    time = Number("time since loading", unit="h")
    amplitude_ratio = Number("deflection over that just after loading", label="Deflection / first deflection")
    neutral_axis_ratio = Number(
        "distance from the centroid to the equivalent flanges' neutral axis, over h",
        label="Neutral axis distance / h",
    )


@model.curve("shape")
class Shape:
    """The deflected shape of a cantilever, or of half a pinned bar, measured from the worst section."""

    position_ratio = Number("distance from an end over the length", label="Position / length")
    initial_shape = Number("deflection over its amplitude, just after loading")
    grown_shape = Number("the same at `growth_time`")


@model.check
def uncovered(bar: Bar) -> Uncovered:
    yield (
        (bar.supports == "pinned_pinned") & (bar.distributed_fraction > 0),
        "a pinned bar takes end forces only; set distributed_fraction to 0, or supports to fixed_free",
    )


@model.variants(
    exact=2e-3, energy=3e-5, energy_uniform=3e-5, collocation=2e-4, galerkin=1.5e-3, calladine_drucker=1.5e-3
)
def life(bar: Bar, method: str) -> Life:
    """
    exact: The real section at every point of a bar whose shape is free to change.
    energy: Romanov's upper bound (4.11): the bow keeps its shape, and only bending dissipates power.
    energy_uniform: His shortcut (4.12): as `energy`, with the greatest moment acting all along the bar.
    collocation: His (4.8): the bow keeps its shape, and two equivalent flanges creep at the worst section.
    galerkin: The same two flanges all along the bar, weighted by the bow's curvature.
    calladine_drucker: The balance of power with the axial force included, as Calladine and Drucker
        approximate it (1.4).
    """
    n, spread, fraction = bar.creep_exponent, bar.section.pick(sections.SPREADS), bar.distributed_fraction
    # A pinned bar is two cantilevers back to back.
    slenderness = np.where(bar.supports == "fixed_free", 1, 0.5) * bar.slenderness
    elastic = ~np.isnan(bar.elastic_modulus)
    load = np.where(elastic, bar.stress / bar.elastic_modulus * slenderness**2, 0)
    load_ratio = load / bars.critical_load(np.where(elastic, fraction, 0))
    standing = load_ratio < 1
    carried = np.where(standing, load_ratio, np.nan)
    problems = bars.Problems(fraction, carried, bar.gyration_bow_ratio, bar.growth_factor, n, spread)
    history = bars.follow(method, problems, 2)
    time_factor = np.where(standing, history.collapse_time, 0)
    growth = np.where(standing, history.times[:, -1], 0)
    times = np.array([time_factor, growth])
    critical_time, growth_time = over_product(times, slenderness**2, bar.creep_coefficient, bar.stress, n)
    flange_ratio = sections.flange_ratio(spread, n)
    bending_ratio = history.clamp_moments[:, 0] / flange_ratio
    result = Life(
        time_factor=time_factor,
        critical_strain=time_factor / slenderness**2,
        critical_time=critical_time,
        growth_time=growth_time,
        growth_fraction=growth / time_factor,
        load_ratio=load_ratio,
        elastic_amplification=history.amplification,
        flange_ratio=flange_ratio,
        bending_ratio=bending_ratio,
        neutral_axis_ratio=sections.neutral_axis_ratio(bending_ratio, n),
        regime=first_of(
            "bending_dominated",
            elastic_buckling=~standing,
            exponential_growth=n == 1,
            compression_dominated=bending_ratio < 1,
        ),
    )
    result.refuse(np.isinf(load_ratio), "stress over elastic_modulus is too large for double precision")
    result.fail(np.isnan(time_factor) & (n > 1), "the solver lost the deflection before the critical time")
    refuse_extreme_times(result, critical_time, growth_time, among=standing)
    if bar.wants("growth") or bar.wants("shape"):
        _add_curves(bar, result, bars.follow(method, problems, _CURVE_POINTS))
    return result


def _add_curves(bar: Bar, result: Life, history: bars.Histories) -> None:
    even, standing = np.linspace(0, 1, _CURVE_POINTS)[:, None], result.load_ratio < 1
    bending_ratio = history.clamp_moments.T / result.flange_ratio
    result.trace(
        "growth",
        keep=standing,
        # Stopping at every point changes the last digits; the curve must still end at growth_time.
        time=history.times.T / history.times[:, -1] * result.growth_time,
        amplitude_ratio=np.float_power(bar.growth_factor, even),
        neutral_axis_ratio=sections.neutral_axis_ratio(bending_ratio, bar.creep_exponent),
    )
    result.trace(
        "shape",
        keep=standing,
        position_ratio=np.where(bar.supports == "fixed_free", even, (1 + even) / 2),
        initial_shape=history.initial_shape.T,
        grown_shape=history.grown_shape.T,
    )
