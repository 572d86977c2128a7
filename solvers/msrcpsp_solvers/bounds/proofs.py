"""What the methods that refute a deadline have in common, and what their proofs cost to check."""

from collections.abc import Generator

from msrcpsp_instances import Instance
from msrcpsp_solvers.kernels.network import Eligibility
from msrcpsp_solvers.learning.names import Proof, names_of
from msrcpsp_validator.certificates.form import Form
from msrcpsp_validator.certificates.model import (
    Case,
    Certificate,
    InvalidCertificateError,
    Lemma,
    Refutation,
)
from msrcpsp_validator.certificates.project import Project
from msrcpsp_validator.certificates.refutation import check_refutation

Attempt = Generator[int, None, Proof | None]
"""Yields every few milliseconds how many nodes it has searched. Returns None if it gives up."""


def count(proof: Proof) -> tuple[int, int]:
    """The steps, nested ones included, and the lemmas' margins."""
    steps, margins = len(proof), sum(len(s.margins) for s in proof if isinstance(s, Lemma))
    return steps + sum(count(s.proof)[0] for s in proof if isinstance(s, Case | Lemma)), margins


def checks_within(
    work: int, instance: Instance, eligibility: Eligibility, deadline: int, proof: Proof
) -> bool:
    """Whether the validator needs no more than that much work. Only a trial can tell."""
    project, names = Project(instance), names_of(instance)
    staff = [frozenset(names.resources[r] for r in row.nonzero()[0]) for row in eligibility.allowed]
    project.capable = [staff[k] for _, k in sorted(zip(names.tasks, eligibility.kind, strict=True))]
    project.work_left, claim = work, Refutation(deadline, None, proof)
    try:
        Form(project.spend_on_copy).certificate(Certificate("", "", (claim,)))
        check_refutation(project, claim)
    except InvalidCertificateError:
        if project.work_left >= 0:
            raise
    return project.work_left >= 0
