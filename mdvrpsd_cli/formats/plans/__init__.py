"""Writes plans as JSON, tables, maps and solution files, and reads back those that hold enough.

`dispatch.py` chooses the format. JSON keeps everything; a table is for people to edit and fill in, and
`log.py` reads the same from a short list beside the plan.
"""
