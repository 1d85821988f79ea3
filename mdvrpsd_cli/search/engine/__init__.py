"""The compiled core of the default solver: ruin and recreate under simulated annealing.

Python calls only `anneal.py` and `transfer.py`. Those entries must stay in this folder itself, since compiled code is
cached by the contents of its entry's folder. Each of the following uses only those after it.

- `anneal.py` is the search loop, and `transfer.py` takes plans into and out of it.
- `moves/` holds the changes that the search tries: kicks, ruins, insertions, and changes of depot or vehicle.
- `pricing/` works out the costs that are too slow to keep up to date: expected recourse, and punctuality.
- `handovers.py` keeps the routes that wait for another's goods up to date, in the rest of a day.
- `edits.py` makes the elementary changes to routes, and `journal.py` undoes or commits them.
- `costs.py` adds up what a route costs the search, with the penalties that `penalties.py` steers.
- `day/` measures the routes of a whole day's job, which have calls and breaks.
- `constraints/` has a file for each soft constraint.
- `state.py` holds the arrays that a search works in, and `records.py` says what is in them.

A few words have a fixed meaning throughout. A *base* is one vehicle type at one depot. A route is known by its
`route_id`, and its record is a `route`. A *leg* leads from a node to the next, and belongs to the first of the two.
An *allowance* is how much more a move may cost before it is sure to be rejected.
"""
