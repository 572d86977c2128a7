"""The built-in methods, one folder or module each. ``registry`` gives each its name.

- ``anneal``: simulated annealing with certified bounds, the default. ``sweep`` uses it for fronts.
- ``cpsat``: OR-Tools' CP-SAT.
- ``rules``: priority rules (``rule``, ``sls``, ``rs``). ``sampling``: the solver ``random``.
- ``aco``: the ant colony (``aco``, ``hantco``). ``paco`` uses it for fronts.
- ``ga``: a genetic algorithm. It shares the operators in ``genetic`` with ``nsga2``, for fronts.
- ``tabu``: tabu search.
- ``mosa``: the default for five objectives. ``bntga``: the iMOPSE authors' front method.

``slices`` runs their kernels within a budget, and ``front_search`` those that fill an archive.
``teams`` has the part of ``rule``, ``random`` and ``ga`` for team instances. ``anneal`` hands those
to the package ``msrcpsp_solvers.teams``.
"""
