"""`make benchmark`: our default solver beside PyVRP. docs/benchmarks.md gives the method."""
