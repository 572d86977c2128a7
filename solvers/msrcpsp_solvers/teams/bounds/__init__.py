"""Finds lower bounds for teams. Nothing here is trusted: the validator checks each certificate.

``duration`` starts from the ``energy`` bound, and raises that with ``weights``, the search over
``states``, and the ``prover`` that learns clauses.
"""

from msrcpsp_solvers.teams.bounds.duration import rebuild as rebuild
