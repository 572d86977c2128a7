"""Offers to the records of fronts, in two objectives and in five."""

from collections.abc import Mapping, Sequence
from hashlib import sha256
from typing import NamedTuple

from msrcpsp_bench.records.folder import RecordFolder, entry_of, stored
from msrcpsp_bench.records.proofs import Checked
from msrcpsp_instances import Instance
from msrcpsp_instances.text import decimal, plural
from msrcpsp_solvers.result import validated_front
from msrcpsp_validator import Objective, Schedule, records
from msrcpsp_validator.certificates import Certificate, check_certificate
from msrcpsp_validator.certificates.json_format import to_json
from msrcpsp_validator.certificates.model import Refutation
from msrcpsp_validator.modes import FIVE, PARETO, WEIGHTED
from msrcpsp_validator.pareto import non_dominated
from msrcpsp_validator.records.front_schedules import compress, from_line, to_line, to_xz
from msrcpsp_validator.scores import score


class FrontFinding(NamedTuple):
    """Feasible schedules for the front of duration and cost. Without a proof, they start none."""

    instance: Instance
    schedules: Sequence[Schedule]
    run: Mapping[str, object]
    proof: Checked | None = None

    def merge(self, folder: RecordFolder) -> list[str]:
        """Keeps the better schedules and the stronger claims, but no point without a schedule."""
        instance, entry = self.instance, entry_of(self.instance)
        source = folder.source(entry, PARETO)
        data = stored(entry, PARETO, source)
        old = records.front_lines(instance, source) if data else {}
        if not old and self.proof is None:
            return []
        lines = (to_line(instance, schedule) for schedule in self.schedules)
        new = ((*score(instance, from_line(instance, n), Objective())[1:], n) for n in lines)
        points = non_dominated([*((*point, line) for point, line in old.items()), *new])
        gained = sum((duration, cost) not in old for duration, cost, _ in points)
        if self.proof:
            front = records.reference_front(instance, source) if data else None
            certificate = (
                self._merged(self.proof, front.certificate) if front else self.proof.certificate
            )
            data["certificate"] = to_json(certificate)
        elif not gained:
            return []
        packed = folder.front_schedules[entry] = to_xz(line for *_, line in points)
        folder.changed[entry, PARETO] = {
            "runs": [*(run for run in data.get("runs", []) if run != self.run), self.run],
            "points": " ".join(f"{duration}:{decimal(cost)}" for duration, cost, _ in points),
            "schedules_sha256": sha256(packed).hexdigest(),
            "certificate": data["certificate"],
        }
        return [f"{plural(gained, 'point')} of the front"] if gained else []

    def _merged(self, proof: Checked, old: Certificate) -> Certificate:
        """The new certificate, with the old one's lines, and its refutations that prove more."""
        new, bounds = proof

        def proves_more(claim: Refutation) -> bool:
            if (cost := bounds.cost_at(claim.deadline)) is None:
                return False
            return claim.cost is None or claim.cost * self.instance.cost_unit > cost

        merged = new._replace(
            refutations=(*new.refutations, *filter(proves_more, old.refutations)),
            lines=tuple(dict.fromkeys([*new.lines, *old.lines])),
        )
        check_certificate(self.instance, merged)  # Together they might exceed the limit on work.
        return merged


class FiveFinding(NamedTuple):
    """With the shipped records of the three modes, these replace the front of five objectives."""

    instance: Instance
    schedules: Sequence[Schedule]
    run: Mapping[str, object]

    def merge(self, folder: RecordFolder) -> list[str]:
        instance = self.instance
        shipped = filter(None, (records.record_for(instance, mode) for mode in WEIGHTED))
        schedules = [*self.schedules, *(record.schedule for record in shipped)]
        points = validated_front(instance, schedules, five=True)
        lines = [to_line(instance, point.schedule, delays=True) for point in points]
        content = {**self.run, "points": len(lines), "schedules": compress(lines)}
        folder.changed[entry_of(instance), FIVE] = content
        return [plural(len(lines), "point")]
