"""The inputs of the real column, and which cases use each."""

from collections.abc import Callable
from functools import cached_property, partial

import numpy as np

from study_lib.mechanics.materials import measured
from study_lib.modelling import Choice, Inputs, Integer, Mask, Number, Text
from study_lib.models.column import _material, _member, _section

# Numbers that came after the first release.
_added = partial(Number, added=True)
_added_stress = partial(_added, unit="MPa", above=0)
_added_radius = partial(_added, unit="mm", at_least=0, optional=True)
_end_restraint = partial(
    _added, at_least=0, optional=True, used_when=lambda bar: bar.supports.among("non_sway", "sway")
)


def _size(name: str, meaning: str, *, added: bool = False) -> Number:
    return Number(meaning, unit="mm", above=0, optional=True, added=added, used_when=_section.needing(name))


def _made_of(*materials: str) -> Callable[["Column"], Mask]:
    return lambda bar: bar.material.among(*materials)


def _sways(bar: "Column") -> Mask:
    return bar.supports == "sway"


def _checks_plates(bar: "Column") -> Mask:
    solid = bar.section.among("rectangle", "circle", "two_flange")
    return bar.material.among("two_stage", "quad_linear", "heated_steel") & ~solid


class Column(Inputs):
    length = Number("length L; give this or one of the next two", unit="mm", above=0, worked_out=True)
    slenderness = Number(
        "real length over radius of gyration, whatever the supports",
        label="Slenderness L / r",
        within=(1, 1000),
        worked_out=True,
    )
    relative_slenderness = Number(
        "square root of the squash load over the Euler load, with the supports but without braces",
        within=(0.02, 10),
        worked_out=True,
    )

    designation = Text(
        "name of a section, such as `HEB 200` or `W14x90`; it fills in the sizes that are missing",
        optional=True,
        added=True,
        used_when=lambda bar: _section.lacks_sizes(bar) | (_section.named_kinds(bar).codes >= 0),
        counts_when=_section.lacks_sizes,
        objection=_section.unknown_designation,
    )
    section = Choice(
        "shape of the cross-section",
        {
            "rectangle": "solid rectangle",
            "circle": "solid round bar",
            "tube": "round hollow section",
            "box": "rectangular hollow section",
            "i_section": "two equal flanges and a web",
            "two_flange": "two flanges as points, `depth` apart, with no web",
            "tee": "a flange and a stem",
            "channel": "a web and two parallel flanges",
            "mono_i": "two unequal flanges and a web",
        },
        default="rectangle",
    )
    depth = _size("depth", "outer depth")
    width = _size("width", "outer width, or that of the flanges")
    diameter = _size("diameter", "outer diameter")
    thickness = _size("thickness", "wall thickness of a tube or box")
    flange_thickness = _size("flange_thickness", "thickness of each flange")
    web_thickness = _size("web_thickness", "thickness of the web or stem")
    second_flange_width = _size("second_flange_width", "width of the other flange of `mono_i`", added=True)
    second_flange_thickness = _size("second_flange_thickness", "its thickness", added=True)
    web_fillet_radius = _added_radius(
        "root radius between web and flange; if left out, the catalogue's or else 0",
        used_when=_section.needing("web_thickness"),
        counts_when=lambda bar: bar.web_fillet_radius != 0,
    )
    corner_radius = Number(
        "outer corner radius of a box",
        unit="mm",
        at_least=0,
        default=0,
        used_when=lambda bar: bar.section == "box",
    )
    box_inner_radius = _added_radius(
        "inner corner radius of a box; if left out, the catalogue's or else the outer less the wall",
        used_when=lambda bar: bar.section == "box",
        counts_when=lambda bar: ~np.isclose(bar.box_inner_radius, _section.concentric_radius(bar), 1e-14, 0),
    )
    axis = Choice(
        "axis of bending",
        {"strong": "bends in the plane of `depth`", "weak": "bends in the plane of `width`"},
        default="strong",
        used_when=_section.needing("depth"),
    )
    concave_side = Choice(
        "the side of an unsymmetric section that the bow compresses",
        {
            "tip": "the side opposite the back",
            "back": "a tee's flange, a channel's web, the first flange of `mono_i`",
        },
        default="tip",
        added=True,
        used_when=_section.is_unsymmetric,
    )
    top_depth_ratio = _added(
        "depth or diameter at the top over that at the bottom", within=(0.2, 5), default=1
    )

    material = Choice(
        "stress-strain law",
        {
            "elastic": "never yields",
            "bilinear": "yields, with linear kinematic hardening",
            "ramberg_osgood": "rounded curve, as of stainless steel or aluminium",
            "two_stage": "stainless or cold-formed steel, up to its ultimate stress",
            "quad_linear": "hot-rolled steel, with a yield plateau and hardening",
            "tabulated": "the points of `stress_strain`",
            "heated_steel": "carbon steel at a `temperature`, after EN 1993-1-2",
        },
        default="bilinear",
    )
    elastic_modulus = Number(
        "Young's modulus",
        label="Elastic modulus E",
        unit="MPa",
        above=0,
        default=210_000,
        used_when=lambda bar: bar.material != "tabulated",
    )
    yield_stress = Number(
        "yield stress, or the 0.2 % proof stress of a rounded curve",
        unit="MPa",
        above=0,
        default=355,
        used_when=lambda bar: bar.material != "tabulated",
    )
    modulus_ratio = Number(
        "slope after yield over E",
        label="Hardening Eₜ / E",
        within=(0, 0.9),
        default=0,
        used_when=_made_of("bilinear"),
    )
    hardening_exponent = Number(
        "exponent n of `ramberg_osgood`, and of `two_stage` up to its proof stress",
        within=(3, 50),
        default=7,
        used_when=_made_of("ramberg_osgood", "two_stage"),
    )
    steel_family = Choice(
        "kind of steel, for the estimates of `two_stage` and for `welded_stainless`",
        {
            "austenitic": "austenitic stainless steel",
            "duplex": "duplex stainless steel",
            "ferritic": "ferritic stainless steel",
            "carbon": "cold-formed carbon steel",
        },
        default="austenitic",
        added=True,
        used_when=lambda bar: (bar.material == "two_stage") | (bar.residual_pattern == "welded_stainless"),
    )
    ultimate_stress = _added_stress(
        "tensile strength; estimated for `two_stage`, required by `quad_linear`",
        worked_out=True,
        used_when=_made_of("two_stage", "quad_linear"),
    )
    one_percent_stress = _added_stress(
        "1 % proof stress of `two_stage`, through which its second stage then passes",
        optional=True,
        used_when=_made_of("two_stage"),
    )
    second_exponent = _added(
        "exponent m of the second stage of `two_stage`",
        within=(1, 10),
        worked_out=True,
        used_when=_made_of("two_stage"),
    )
    stress_strain = Text(
        "`strain:stress` pairs in MPa, separated by spaces; or the path of a coupon test's table",
        optional=True,
        added=True,
        used_when=_made_of("tabulated"),
        from_table=measured.from_table,
    )
    temperature = _added(
        "uniform temperature of `heated_steel`",
        unit="°C",
        within=(20, 1100),
        optional=True,
        used_when=_made_of("heated_steel"),
    )
    member_density = _added("density, for the mass", unit="kg/m^3", above=0, default=7850)
    residual_pattern = Choice(
        "pattern of residual stress",
        {
            "none": "no residual stress",
            "eccs": "rolled I: linear across the flanges and along the web",
            "lehigh": "rolled I: linear across the flanges, uniform tension in the web",
            "welded": "welded I or box of carbon steel",
            "welded_stainless": "welded I or box of stainless steel",
            "laser_welded": "laser-welded I or box",
        },
        default="none",
    )
    residual_stress = Number(
        "residual compression at the flange tips of a rolled I over the yield stress",
        label="Residual stress / yield stress",
        within=(0, 0.9),
        default=0.3,
        used_when=lambda bar: bar.residual_pattern.among("eccs", "lehigh"),
    )
    weld_stress = _added(
        "residual tension at a weld over the yield stress",
        within=(0, 1),
        worked_out=True,
        used_when=_material.is_welded,
    )
    local_buckling = Choice(
        "allowance for local buckling, with `two_stage` and `quad_linear`",
        {"none": "plates do not buckle", "csm": "the strain limit of the continuous strength method"},
        default="none",
        added=True,
        used_when=_checks_plates,
    )
    local_buckling_stress = _added_stress(
        "elastic local buckling stress of the whole section",
        worked_out=True,
        used_when=lambda bar: _checks_plates(bar) & (bar.local_buckling == "csm"),
    )

    supports = Choice(
        "the bottom end, then the top",
        {
            "pinned_pinned": "both ends pinned",
            "fixed_pinned": "clamped below, pinned above",
            "fixed_fixed": "both ends clamped",
            "fixed_free": "cantilever",
            "non_sway": "both ends held sideways, with rotation springs",
            "sway": "the top free to sway, with rotation springs",
        },
        default="pinned_pinned",
    )
    rotation_spring_bottom = _end_restraint(
        "moment for a radian of rotation at the bottom", unit="N mm", label="Rotation spring at the bottom"
    )
    rotation_spring_top = _end_restraint(
        "the same at the top", unit="N mm", label="Rotation spring at the top"
    )
    g_factor_bottom = _end_restraint(
        "the bottom spring as an alignment chart's G; 0 is a clamp", label="G factor at the bottom"
    )
    g_factor_top = _end_restraint("the same at the top", label="G factor at the top")
    sway_spring = _added(
        "stiffness of a sideways spring at the top", unit="N/mm", at_least=0, default=0, used_when=_sways
    )
    brace_stiffness = Number("stiffness of each brace; 0 is none", unit="N/mm", at_least=0, default=0)
    brace_position = Number(
        "height of a single brace over the length",
        within=(0.1, 0.9),
        default=0.5,
        used_when=lambda bar: (bar.brace_stiffness > 0) & (bar.equal_brace_count == 1),
    )
    equal_brace_count = Integer(
        "number of braces; several are evenly spaced",
        within=(1, 20),
        default=1,
        added=True,
        used_when=lambda bar: (bar.brace_stiffness > 0) | (bar.second_bow != 0),
    )
    continuous_brace_stiffness = _added(
        "stiffness of an elastic foundation, in N/mm for each mm", unit="MPa", at_least=0, default=0
    )

    bow = Number("greatest initial deflection", unit="mm", at_least=0, worked_out=True, optional=True)
    bow_ratio = Number(
        "bow over length; 0.001 if neither is given",
        label="Bow / length",
        within=(0, 0.05),
        worked_out=True,
        optional=True,
    )
    second_bow = Number(
        "amplitude of an added bow of several half-waves, for braced columns", unit="mm", default=0
    )
    second_bow_waves = Integer(
        "its half-waves; if left out, one more than the braces",
        within=(2, 40),
        optional=True,
        added=True,
        used_when=lambda bar: bar.second_bow != 0,
        counts_when=lambda bar: bar.columns["second_bow_waves"] != bar.equal_brace_count + 1,
    )
    out_of_plumb_ratio = _added(
        "initial offset of a top that sways, over the length",
        within=(-0.05, 0.05),
        default=0.002,
        used_when=_sways,
    )

    eccentricity_top = Number("offset of the load at the top; positive adds to the bow", unit="mm", default=0)
    eccentricity_bottom = Number("the same at the bottom; equal signs bend one way", unit="mm", default=0)
    applied_moment_top = _added("moment at the top, signed like an eccentricity", unit="N mm", default=0)
    applied_moment_bottom = _added("the same at the bottom", unit="N mm", default=0)
    transverse_line_load = _added(
        "sideways load over the whole length; positive adds to the bow", unit="N/mm", default=0
    )
    transverse_point_load = _added("sideways force, signed likewise", unit="N", default=0)
    transverse_load_position = _added(
        "its height over the length",
        within=(0, 1),
        default=0.5,
        used_when=lambda bar: bar.transverse_point_load != 0,
    )
    held_axial_load = _added(
        "axial load that is held while the bending loads grow", unit="N", at_least=0, optional=True
    )
    held_axial_ratio = _added("the same over the squash load", at_least=0, optional=True)
    reference_axial_load = _added(
        "axial load that grows together with the bending loads", unit="N", above=0, optional=True
    )

    load_factor_limit = _added(
        "load factor at which the analysis stops", above=0, optional=True, used_when=_member.has_load_factor
    )
    strain_limit = Number("strain at which the analysis stops", within=(0.001, 0.2), default=0.05)
    deflection_limit = Number(
        "added deflection over length at which the analysis stops", within=(0.001, 0.2), default=0.1
    )

    @cached_property
    def cross_section(self) -> _section.CrossSection:
        return _section.CrossSection(self)

    @cached_property
    def law(self) -> _material.Law:
        return _material.Law(self)

    @cached_property
    def plates(self) -> _material.Plates:
        return _material.Plates(self, 1.0)

    @cached_property
    def span(self) -> _member.Span:
        return _member.Span(self)
