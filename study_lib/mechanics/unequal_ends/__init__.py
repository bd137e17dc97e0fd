"""A pinned bar of bilinear material and rectangular section, loaded at unequal end eccentricities.

Everything is scaled: loads by the squash load, moments and curvatures by their values at first yield in
pure bending, strains by the yield strain, eccentricities by the core radius, and distances along the bar
by r / sqrt(yield strain). Equilibrium then reads m'' = -load * curvature.
"""
