"""The compiled core of the default solver: ruin and recreate under simulated annealing."""
