"""Road distances in any layout: squares, from/to rows, and the JSON of routers."""
