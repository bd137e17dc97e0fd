"""Numerics: sections, materials, solvers and root finders. Arrays in, arrays out."""
