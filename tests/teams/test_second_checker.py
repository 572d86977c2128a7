"""docs/certificates.md is enough: a checker written from it alone agrees with the validator."""

import json
import os
import random
from itertools import permutations, product
from pathlib import Path

import pytest

from msrcpsp_bench import find_certificate, generate_teams, load_instance, load_set, record_for
from msrcpsp_instances import InputError, catalogue
from msrcpsp_instances.store import load_entry
from msrcpsp_validator.certificates import InvalidCertificateError, check_certificate
from msrcpsp_validator.certificates.json_format import from_json, to_json
from tests.certificates.tiny import slots
from tests.teams.second_checker import Project, RefusedError, duration_bound

FROZEN = Path(__file__).parents[1] / "frozen/certificate-v2"
THOROUGH = os.environ.get("MSRCPSP_HYPOTHESIS") == "thorough"
SAMPLES = ["sample-teams", "sample-levels", "sample-psplib"]
PUBLISHED = [f"set-{name}" for name in ("1a", "1b", "2a", "2b", "2c", "3a", "3b", "3c")]
PUBLISHED += ["MSLIB1", "MSLIB1-levels", "j30", "j60", "j90", "j120"]
# A quick run looks at so many records of a set, and takes one for each kind of step, of those
# that cost the validator at most so much work.
LOOKED_AT, MOST_WORK = 8, 200_000
FORGERIES = 1000 if THOROUGH else 30


def written(certificate):
    return json.loads(json.dumps(to_json(certificate)))


def second_verdict(instance, data):
    try:
        return duration_bound(instance, data)
    except RefusedError:
        return None


def first_verdict(instance, data):
    try:
        return check_certificate(instance, from_json(data)).duration
    except (InputError, InvalidCertificateError):
        return None


def steps_in(proof):
    for name, *arguments in proof:
        yield name
        if name in ("case", "lemma"):
            yield from steps_in(arguments[-1])


def kinds_in(data):
    return {name for refutation in data["refutations"] for name in steps_in(refutation["proof"])}


def hold_to_record(instance, record):
    """The bound is the same, and no proof refutes the duration of the record's own schedule."""
    data = written(record.certificate)
    assert duration_bound(instance, data) == record.bounds.duration, instance.name
    for refutation in data["refutations"]:
        stretched = {**refutation, "deadline": record.scores.duration}
        assert second_verdict(instance, {**data, "refutations": [stretched]}) is None, instance.name


def forged(data, rng):
    """A copy with another deadline, or with one item of a proof changed, dropped or repeated."""
    data = json.loads(json.dumps(data))
    refutation = rng.choice(data["refutations"])
    if not refutation["proof"] or rng.random() < 0.1:
        refutation["deadline"] += rng.choice([-2, -1, 1])
        return data
    items, position = rng.choice(list(slots(refutation["proof"])))
    item, chance = items[position], rng.random()
    if item in ("head", "tail"):
        items[position] = "tail" if item == "head" else "head"
    elif isinstance(item, int) and chance < 0.7:
        items[position] += rng.choice([-2, -1, 1, 2])
    elif chance < 0.85:
        del items[position]
    else:
        items.insert(position, item)
    return data


def hold_to_validator(instance, data, seed):
    """Both checkers say the same of a true certificate and its forgeries. Returns the verdicts."""
    assert duration_bound(instance, data) == first_verdict(instance, data)
    rng, verdicts = random.Random(seed), []
    for number in range(FORGERIES if data["refutations"] else 0):
        forgery = forged(data, rng)
        verdicts.append(first_verdict(instance, forgery))
        assert second_verdict(instance, forgery) == verdicts[-1], (instance.name, number)
    return verdicts


@pytest.mark.parametrize("name", SAMPLES)
def test_the_bundled_records(name):
    records = [(instance, record_for(instance, "do")) for instance in load_set(name)]
    taken = [pair for pair in records if THOROUGH or pair[1].bounds.work <= MOST_WORK]
    assert taken
    for pair in taken:
        hold_to_record(*pair)


@pytest.mark.parametrize("name", PUBLISHED)
def test_the_published_records(name, shared, monkeypatch):
    folders = shared / "teams", shared / "psplib"
    monkeypatch.setenv("MSRCPSP_DATA", os.pathsep.join(map(str, folders)))
    entries, taken = list(catalogue.members(name)), set()
    for entry in entries if THOROUGH else random.Random(1).sample(entries, LOOKED_AT):
        instance = load_entry(entry)
        record = record_for(instance, "do")
        kinds = kinds_in(to_json(record.certificate)) or {"critical path"}
        if THOROUGH or (kinds - taken and record.bounds.work <= MOST_WORK):
            hold_to_record(instance, record)
            taken.update(kinds)
    assert taken


def test_fresh_proofs_and_their_forgeries():
    kinds, verdicts = set(), []
    for seed in range(120 if THOROUGH else 24):
        instance = generate_teams(8 + seed % 3, 6, 5, 3, seed=seed, levels=3 if seed % 2 else None)
        data = written(find_certificate(instance, nodes=2000))
        kinds |= kinds_in(data)
        verdicts += hold_to_validator(instance, data, seed)
    assert kinds >= {"overload", "weights", "nogoods"}
    assert 0.1 < verdicts.count(None) / len(verdicts) < 0.9


def test_a_proof_by_lemmas_and_its_forgeries():
    """Lemmas and clashes are how earlier releases wrote what they had learned."""
    data = json.loads((FROZEN / "teams.json").read_text(encoding="utf-8"))
    assert kinds_in(data) >= {"lemma", "use", "clash"}
    verdicts = hold_to_validator(load_instance(FROZEN / "teams.dzn"), data, seed=1)
    assert 0 < verdicts.count(None) < len(verdicts)


@pytest.mark.parametrize("side", ["head", "tail"])
def test_states_cases_and_clashes_give_the_same_verdicts(side):
    """Steps that need no prover: the plain search over states, and a case closed by clashes."""
    verdicts = {"states": set(), "case": set()}
    for seed in range(60 if THOROUGH else 6):
        instance = generate_teams(6, 4, 2, 2, seed=seed, largest_team=3)
        data, rng = written(find_certificate(instance)), random.Random(seed)
        bound, tasks = first_verdict(instance, data), range(1, len(instance.tasks) + 1)
        weights = [rng.randrange(4) for _ in tasks]
        proofs = [[["states", side, [weights], [[1], [2], [1, 2]]]]]
        facts = Project(instance, levels=True)
        for a, b in permutations(tasks, 2):
            if not facts.can_staff([a - 1, b - 1]):
                clashes = [["clash", side, a, [b]], ["clash", side, b, [a]]]
                value = rng.randrange(bound)
                proofs.append([["case", side, a, value, clashes], *clashes])
        for proof, deadline in product(proofs, range(bound // 2, bound + 3)):
            refutation = {"deadline": deadline, "cost": None, "proof": proof}
            claim = {**data, "version": 3, "refutations": [refutation]}
            verdict = first_verdict(instance, claim)
            assert second_verdict(instance, claim) == verdict, (seed, refutation)
            if deadline >= facts.first[-2]:
                verdicts[proof[0][0]].add(verdict is None)
    assert verdicts == {"states": {True, False}, "case": {True, False}}


def test_a_proof_of_the_basic_problem_holds_with_levels_but_not_the_reverse():
    basic, levelled = load_instance("team_20"), load_instance("team_20", levels=True)
    record = record_for(basic, "do")
    assert duration_bound(levelled, written(record.certificate)) == record.bounds.duration
    with pytest.raises(RefusedError, match="for this instance"):
        duration_bound(basic, written(record_for(levelled, "do").certificate))
