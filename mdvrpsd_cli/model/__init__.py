"""Instances, plans, pickup distributions and the plan checker. No I/O, and no import of a sibling."""
