"""A whole day's job: routes with calls and breaks, releases, several windows, and who may go where.

A call belongs to the leg that it is on, so the lists of nodes hold only customers, as for any other job.
"""
