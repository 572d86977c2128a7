"""What the positions in the kernels' arrays are called in a certificate."""

from typing import NamedTuple

import numpy as np

from msrcpsp_instances import Instance
from msrcpsp_validator.certificates.model import Step

Proof = tuple[Step, ...]


class Names(NamedTuple):
    """For each position, a task's number in a certificate, or a resource's ID."""

    tasks: list[int]
    resources: list[int]


def names_of(instance: Instance) -> Names:
    numbers = np.argsort(np.argsort([task.id for task in instance.tasks])) + 1
    return Names(numbers.tolist(), [resource.id for resource in instance.resources])
