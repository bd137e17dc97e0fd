"""The growth of a bow in a compressed bar that creeps by Norton's law.

The bar is a cantilever, with x from 0 at the clamp to 1 at the tip. Deflections are over the radius of
gyration r, forces over the total load, and moments over their product. Time is the creep strain of the
straight bar times (length / r)^2.
"""
