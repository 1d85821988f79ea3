"""From names to files: the public benchmarks with their best-known costs, and the bundled examples."""
