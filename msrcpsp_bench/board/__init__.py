"""Boards: entries of schedules, and everything that is derived from them.

The work goes through five stages, each of which imports only earlier ones:

1. ``storage`` keeps entries on disk, and validates each schedule whenever it is read.
2. ``intake`` takes a submission in: a run folder or loose files.
3. ``ranking`` turns runs into gaps, and gaps into ranks, on a set or a track.
4. ``statistics`` tests whether ranked entries differ.
5. ``reports`` makes tables, figures and data files.

``submitting``, ``standings`` and ``comparing`` drive them for the commands ``submit``,
``leaderboard`` and ``compare``. ``entry`` holds what all stages pass around, and
the folder ``reference`` the entries of the built-in solvers.
"""
