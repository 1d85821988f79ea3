"""A planner's spreadsheet: one row a place."""
