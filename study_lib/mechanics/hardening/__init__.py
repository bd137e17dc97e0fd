"""Sections and bars of a bilinear material, with the history of every fibre."""
