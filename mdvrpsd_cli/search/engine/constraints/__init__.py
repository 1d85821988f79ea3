"""The soft constraints, a file each. `costs.py` adds up what they charge.

A constraint has a number in `state.py`, which gives it a penalty that steers itself.
"""
