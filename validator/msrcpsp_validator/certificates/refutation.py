"""Replays a proof that no schedule meets a deadline, and has the steps for every instance."""

from collections.abc import Callable
from functools import cache, partial

from msrcpsp_validator.certificates import cost_steps, model, resource_steps, team_steps
from msrcpsp_validator.certificates.model import InvalidCertificateError, Proof, Refutation, Step
from msrcpsp_validator.certificates.project import Project, Supposition


def check_refutation(project: Project, claim: Refutation) -> None:
    """Raises ``InvalidCertificateError`` unless the steps end in a contradiction."""
    known = Supposition(project, claim.deadline)
    if claim.cost is not None:
        cost_steps.suppose_cheaper(known, claim.cost)
    _refute(known, claim.proof)


def apply(known: Supposition, step: Step) -> None:
    """Adds what follows from the step. One from which nothing follows is harmless."""
    teams = known.project.teams
    match step:
        case model.Overload():
            _overload(known, step)
        case model.Queue() if not teams:
            resource_steps.apply_queue(known, step)
        case model.Energy() if not teams:
            resource_steps.apply_energy(known, step)
        case model.Packing() if not teams:
            resource_steps.apply_packing(known, step)
        case model.Case() if not teams or step.about != "resource":
            _case(known, step)
        case model.Clash() if teams:
            team_steps.apply_clash(known, step)
        case model.Weights() if teams:
            team_steps.apply_weights(known, step)
        case model.States() if teams:
            from msrcpsp_validator.certificates.states import apply_states  # Few proofs need it.

            apply_states(known, step)
        case model.Nogoods() if teams:
            from msrcpsp_validator.certificates.nogoods import apply_nogoods

            apply_nogoods(known, step)
        case model.Knapsack() if not teams:
            cost_steps.apply_knapsack(known, step)
        case model.Hourly() if not teams:
            cost_steps.apply_hourly(known, step)
        case model.Stages() if not teams:
            _stages(known, step)
        case model.Lemma() if not teams or not any(margins.off for margins in step.margins):
            _lemma(known, step)
        case model.Use():
            _use(known, step)
        case _:
            name, kind = type(step).__name__.lower(), "with" if teams else "without"
            raise InvalidCertificateError(f"its {name} step is not for an instance {kind} teams")


def _refute(known: Supposition, proof: Proof) -> None:
    for step in proof:
        if not known.absurd:
            apply(known, step)
    if not known.absurd:
        raise InvalidCertificateError(
            f"its proof for deadline {known.deadline} ends without a contradiction"
        )


def _overload(known: Supposition, step: model.Overload) -> None:
    project = known.project
    windows = {project.resource(r): (since, until) for r, since, until in step.windows}

    @cache
    def spans_of(staff: frozenset[int]) -> set[tuple[int, int]]:
        """The windows of these resources, or none unless each of them has one."""
        project.spend(10 + len(staff))
        return {windows[r] for r in staff} if staff <= windows.keys() else set()

    places = project.places or [(task, 1, staff) for task, staff in enumerate(known.allowed)]
    project.spend(2 * len(places))
    work = 0
    for task, heads, staff in places:
        if not (spans := spans_of(staff)):
            continue
        project.spend(5 * len(spans))
        hours, (first, last) = project.duration[task], known.window("head", task)
        # A task lies least in a window when it starts as early or as late as it can.
        inside = min(
            min(hours, until - since, first + hours - since, until - (last - hours))
            for since, until in spans
        )
        work += heads * max(0, inside)
    known.absurd |= work > sum(max(0, until - since) for since, until in windows.values())


def _case(known: Supposition, step: model.Case) -> None:
    task, branch = known.project.task(step.task), known.fork()
    if step.about == "resource":
        branch.confine(task, [step.value])
        known.exclude(task, [step.value])
    else:
        branch.deny(step.about, task, step.value)
        known.delay(step.about, task, step.value)
    _refute(branch, step.proof)


def _lemma(known: Supposition, step: model.Lemma) -> None:
    branch = known.fork()
    for number, head, tail, off in step.margins:
        task = known.project.task(number)
        if head:
            branch.delay("head", task, head)
        if tail:
            branch.delay("tail", task, tail)
        if off:
            branch.exclude(task, off)
    _refute(branch, step.proof)
    known.lemmas.append(step.margins)


def _use(known: Supposition, step: model.Use) -> None:
    if not 0 <= step.lemma < len(known.lemmas):
        raise InvalidCertificateError(f"it uses lemma {step.lemma} before that is proven")
    heads, tails = known.margin["head"], known.margin["tail"]
    denials: list[Callable[[], None]] = []  # One for each supposition that is not known to hold.
    work = 0
    for number, head, tail, off in known.lemmas[step.lemma]:
        task, work = number - 1, work + 5 + len(off)
        if heads[task] < head:
            denials.append(partial(known.deny, "head", task, head))
        if tails[task] < tail:
            denials.append(partial(known.deny, "tail", task, tail))
        if off and not known.allowed[task].isdisjoint(off):
            denials.append(partial(known.confine, task, off))
    known.project.spend(work)
    if not denials:
        known.absurd = True
    elif len(denials) == 1:
        denials[0]()


def _stages(known: Supposition, step: model.Stages) -> None:
    project, hours = known.project, 0
    last: set[int] = set()  # The tasks of the previous stage that have no successor within it.
    for numbers, deadline, proof in step.stages:
        tasks = sorted(set(map(project.task, numbers)))
        part = project.part(tasks)
        for task, within in zip(tasks, part.before["head"], strict=True):
            if not within and not last.issubset(project.before["head"][task]):
                raise InvalidCertificateError(
                    f"task number {task + 1} need not follow the whole stage before it"
                )
        last = {task for task, within in zip(tasks, part.before["tail"], strict=True) if not within}
        alone = Supposition(part, deadline)
        alone.allowed = [known.allowed[task] for task in tasks]
        _refute(alone, proof)
        project.work_left = part.work_left
        hours += part.after(deadline)
    known.absurd |= hours > known.deadline
