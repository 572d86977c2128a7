"""How a prover hands over a proof, and what its positions are called there."""

from collections.abc import Generator, Iterable
from typing import NamedTuple, TypeVar

import numpy as np

from msrcpsp_instances import Instance
from msrcpsp_validator.certificates.model import Proof

T = TypeVar("T")

Attempt = Generator[int, None, Proof | None]
"""Yields every few milliseconds how many nodes it has searched. Returns None if it gives up."""


class Names(NamedTuple):
    """For each position, a task's number in a certificate, or a resource's ID."""

    tasks: list[int]
    resources: list[int]


def names_of(instance: Instance) -> Names:
    numbers = np.argsort(np.argsort([task.id for task in instance.tasks])) + 1
    return Names(numbers.tolist(), [resource.id for resource in instance.resources])


def in_order(names: list[int], values: Iterable[T]) -> tuple[T, ...]:
    """A value for each task or resource, in a certificate's order."""
    return tuple(value for _, value in sorted(zip(names, values, strict=True)))
