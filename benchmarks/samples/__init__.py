"""Seeded samples over the whole input range of each model, for tests and benchmarks."""
