"""The search for the rest of a day, with vehicles under way. `search.py` is the way in.

`beginning.py` makes the routes that it starts from, `candidates.py` holds a plan together with its handovers, and
`start_nodes.py` restates the job for the engine.
"""
