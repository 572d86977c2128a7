"""The provers' turns within a search."""

from collections.abc import Iterator
from functools import partial

from msrcpsp_solvers.teams.bounds.duration import TeamBound
from msrcpsp_solvers.teams.search.context import Context

# The effort of one node of the pricing search, and of one conflict for each task.
_NODE, _CONFLICT = 40, 1200


def proving(context: Context, bound: TeamBound) -> Iterator[None]:
    """A few conflicts settle most instances. The weights come next, and then longer proofs."""
    budget, conflict = context.budget, _CONFLICT * len(context.start)

    def learn(most: int) -> Iterator[None]:
        evaluations = conflict / context.relaxed_effort
        allowance = partial(context.allowance, conflict, evaluations=evaluations)
        for conflicts in bound.raise_by_learning(most, allowance):
            context.spend(conflicts * conflict)
            yield

    def proceed(nodes: int) -> bool:
        context.spend(nodes * _NODE)
        return not budget.exhausted and budget.seconds_left > 0.05

    yield from learn(40)
    # Likewise here, since the linear programs take some tens of milliseconds.
    context.spend(10_000_000 if bound.may_rise else 0, evaluations=0)
    yield
    bound.raise_by_weights(proceed)
    yield
    yield from learn(30_000)
