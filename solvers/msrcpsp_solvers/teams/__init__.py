"""Search and bounds for instances in which a task needs a team. docs/search.md gives the overview.

``kernels`` turns a task order into a schedule, for every team method. ``bounds`` finds
certificates. ``search`` is the default solver, which drives both.
"""
