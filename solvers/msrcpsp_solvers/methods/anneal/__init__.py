"""Simulated annealing with certified lower bounds, the default solver. See docs/search.md.

From the top down:

- ``solver``: the function ``anneal`` and its parameters.
- ``objectives``: which deadlines to work on, for a weight, a deadline or a cost limit.
- ``search``: joins the search with the bounds, and shares the budget between them.
- ``duration_search``, ``cost_search``: choose each episode's start, target and temperatures.
- ``beam``: a beam search that ``duration_search`` tries on narrow projects.
- ``context``: runs episodes within the budget, and collects their schedules in the archive.
- ``episode``: one cooling from a high temperature to a low one.
- ``kernels``: the moves and their incremental evaluation.
"""
