"""One thin command a file. Each imports the Python interface only when it runs, so that `--help` is instant."""
