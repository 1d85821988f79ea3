"""One module a file format. Each yields or takes model objects."""
