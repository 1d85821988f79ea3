"""Benchmarks, experiment grids, their store and their tables."""
