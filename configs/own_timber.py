"""An own model: a timber post by EN 1995-1-1, 6.3.2. Units are N, mm and MPa."""

from math import pi, sqrt

STRAIGHTNESS = {"solid": 0.2, "glulam": 0.1}


def post(
    length: float, side: float, strength: float = 21.0, modulus: float = 7400.0, product: str = "solid"
) -> dict[str, float | str]:
    """A pinned square post; the defaults are those of grade C24."""
    if product not in STRAIGHTNESS:
        raise ValueError("product is solid or glulam")
    slenderness = length / (side / sqrt(12)) / pi * sqrt(strength / modulus)
    k = (1 + STRAIGHTNESS[product] * max(slenderness - 0.3, 0) + slenderness**2) / 2
    reduction = min(1, 1 / (k + sqrt(max(k**2 - slenderness**2, 0))))
    return {
        "resistance": reduction * strength * side**2,
        "reduction": reduction,
        "regime": "crushes" if slenderness <= 0.3 else "bows and crushes" if slenderness <= 1 else "buckles",
    }
