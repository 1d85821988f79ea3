"""The solvers. `solve.py` assembles them."""
