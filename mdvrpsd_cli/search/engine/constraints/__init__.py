"""The soft constraints, a file each. `costs.py` lists them, and adds up what they charge.

Each has `*_scale`, for its penalty's unit and an excess that counts as large, and functions for its excess. One that
keeps totals in the route has `count_*` and `clear_*` too.
"""
