"""An instance as a proof sees it."""

from msrcpsp_instances import Instance
from msrcpsp_validator.certificates.model import InvalidCertificateError, Side


class Project:
    """Tasks by their number less one, and salaries in cost units.

    A head is the least time before a task starts, and a tail the least time after it ends.
    ``before["head"]`` lists predecessors and ``before["tail"]`` successors, so that one piece
    of reasoning serves both directions of time.
    """

    def __init__(self, instance: Instance) -> None:
        tasks = sorted(instance.tasks)
        at = {task.id: k for k, task in enumerate(tasks)}
        kinds = {task.skills: task for task in tasks}
        able = {k: frozenset(r.id for r in instance.capable(t)) for k, t in kinds.items()}
        self.duration = [task.duration for task in tasks]
        self.capable = [able[task.skills] for task in tasks]
        self.salary = {r.id: int(r.salary / instance.cost_unit) for r in instance.resources}
        self.before: dict[Side, list[list[int]]] = {
            "head": [[at[p] for p in task.predecessors] for task in tasks],
            "tail": [[at[s] for s in instance.successors(task)] for task in tasks],
        }
        order = [at[task.id] for task in instance.topological_order]
        self.margin: dict[Side, list[int]] = {
            "head": self._longest_paths("head", order),
            "tail": self._longest_paths("tail", order[::-1]),
        }

    @property
    def critical_path(self) -> int:
        return max(map(sum, zip(self.margin["head"], self.duration, strict=True)))

    def task(self, number: int) -> int:
        if not 1 <= number <= len(self.duration):
            raise InvalidCertificateError(f"there is no task number {number}")
        return number - 1

    def resource(self, resource: int) -> int:
        if resource not in self.salary:
            raise InvalidCertificateError(f"there is no resource {resource}")
        return resource

    def ancestors(self, side: Side, task: int) -> set[int]:
        found: set[int] = set()
        fresh = {task}
        while fresh:
            fresh = {other for t in fresh for other in self.before[side][t]} - found
            found |= fresh
        return found

    def _longest_paths(self, side: Side, order: list[int]) -> list[int]:
        margin = [0] * len(order)
        for task in order:
            for other in self.before[side][task]:
                margin[task] = max(margin[task], margin[other] + self.duration[other])
        return margin
