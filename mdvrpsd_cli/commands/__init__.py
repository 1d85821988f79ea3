"""One thin command a file. Each imports its libraries only when it runs, so that `--help` is instant."""
