"""A whole day's job: routes with calls and breaks, releases, several windows, and who may go where.

A *call* is a visit to a depot to reload, or to a site to unload. It belongs to the leg that it is on, so the lists of
nodes hold only customers, as for any other job. A *trip* runs from one loading to the next, and a *stretch* from one
emptying of the pickups to the next.

`measure.py` walks a changed route. It has `loads.py` and `timetable.py` fill the tables from which an insertion is
judged, and `breaks.py` place the break. `calls.py` and `legs.py` deal with a single leg, and `starts.py` with
vehicles that are under way.

The tables hold the windows and the shifts as they are. Where lateness or overtime has a price, a day that does not
keep them is laid out by `day_steps.py`, and timed by `delays.py`.
"""
