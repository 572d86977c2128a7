"""The default solver for teams.

``population`` and ``evolution`` search task orders, mostly in the fast cumulative relaxation.
``repair`` turns a relaxed schedule into a real one, and ``plateau`` does both at once. ``solver``
makes searches of them, and shares the budget between those and the provers.
"""
