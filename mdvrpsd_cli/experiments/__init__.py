"""Experiment grids, their store and their tables."""
