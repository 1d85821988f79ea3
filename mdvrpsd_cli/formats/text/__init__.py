"""From bytes to text, numbers, tables and YAML, and back. Nothing here knows what a route is."""
