"""The default solver for five objectives: multi-objective simulated annealing.

``solver`` draws the weights and the start. ``assignment`` then anneals who does what and in
which order, and ``smoothing`` delays tasks to even out the cash flow.
"""
