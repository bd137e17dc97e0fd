"""Cross-sections as records. Sizes are in mm, and a level is a distance in the plane of bending."""

from typing import Annotated

# Codes, in the order of the model's options.
RECTANGLE, CIRCLE, TUBE, BOX, I_SECTION, TWO_FLANGE, TEE, CHANNEL, MONO_I = range(9)
NO_PATTERN, ECCS, LEHIGH, WELDED, WELDED_STAINLESS, LASER_WELDED = range(6)

MOST_FIBRES = 65_000
"""In one section, or in one lane of all the sections of a member."""


class Shape:
    """`depth` and `width` are as given, whatever the axis. Both are the diameter of a round section."""

    section: int
    weak_axis: bool
    depth: float
    width: float
    thickness: float
    """Of a flange or a wall."""
    web_thickness: float
    second_width: float
    second_thickness: float
    corner_radius: float
    inner_radius: float
    """Of a box's inner corners, or of the fillets beside a web."""


class Properties:
    area: float
    second_moment: float
    plastic_modulus: float
    height: float
    centroid_distance: float
    """From the back."""


class Plate:
    low: float
    high: float
    area: float
    across: bool
    """It lies across the plane of bending, as a flange does about the strong axis."""


class Corners:
    """Squares less a quarter circle that stand on one level: fillets, or what round corners take away."""

    base: float
    direction: float
    """1 if they taper upwards, -1 if downwards."""
    radius: float
    count: float
    """Negative if they are taken away."""


class Outline:
    """Levels run from mid-height, with the back below."""

    height: float
    symmetric: bool
    plates: Annotated[list[Plate], 3]
    """The upper flange, the web and the lower flange."""
    corners: Annotated[list[Corners], 4]
    """The outer pair of groups, then the inner pair."""


class Fibre:
    """Compression is positive."""

    level: float
    area: float
    residual_stress: float
    initial_travel: float
    """The plastic strain of being loaded once to that stress."""


class Fibres:
    count: int
    at: Annotated[list[Fibre], MOST_FIBRES]
