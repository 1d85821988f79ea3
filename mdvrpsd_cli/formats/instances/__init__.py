"""Instances in every format, and the files that complete them."""
