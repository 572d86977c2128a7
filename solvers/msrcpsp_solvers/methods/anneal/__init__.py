"""Simulated annealing with certified lower bounds, the default solver. See docs/search.md.

From the top down:

- ``solver``: ``anneal``, and the deadlines to work on for a weight, a deadline or a cost limit.
- ``duration_search``, ``cost_search``: choose each episode's start, target and temperatures.
- ``beam``: a beam search that ``duration_search`` tries on narrow projects.
- ``search``: runs episodes within the budget, and holds the archive and the bounds.
- ``episode``: one cooling from a high temperature to a low one.
- ``annealing``: the energy, the moves, and the Metropolis loop at one temperature.
- ``construction``: list scheduling, for the initial schedule.
- ``graph``: the solution graph that all of them work on, and its retiming after a move.
"""
