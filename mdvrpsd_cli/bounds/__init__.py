"""Lower bounds on a plan's cost. docs/bounds.md gives the method, and why each step keeps the bound true."""
