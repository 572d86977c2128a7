"""The team provers' certificates are accepted, true, and as strong as they should be."""

from unittest.mock import Mock

import pytest
from hypothesis import given

from msrcpsp_bench import InputError, Limits, find_certificate, generate_teams, load_instance, solve
from msrcpsp_bench.testing import instances
from msrcpsp_bench.testing.brute_force import exact_front
from msrcpsp_solvers.teams import bounds
from msrcpsp_solvers.teams.bounds import TeamBound, rebuild
from msrcpsp_solvers.teams.kernels.arrays import to_team_arrays
from msrcpsp_solvers.teams.search import solver
from msrcpsp_validator import validate
from msrcpsp_validator.certificates import check_certificate
from msrcpsp_validator.certificates.model import Weights
from tests.certificates.tiny import checked, refused
from tests.profiles import examples


def settled(instance):
    """The bound once the provers have nothing left to do, with no help from a search."""
    bound = TeamBound(instance, to_team_arrays(instance))
    list(bound.turns())
    return bound


@examples(80)
@given(instances(teams=True, max_tasks=6, max_resources=4))
def test_the_provers_reach_brute_force_and_no_proof_stretches_beyond(instance):
    optimum = exact_front(instance)[0].duration
    strongest = settled(instance).proof().certificate
    assert check_certificate(instance, strongest).duration == optimum
    for certificate in (find_certificate(instance), strongest):
        assert check_certificate(instance, certificate).duration <= optimum
        for claim in certificate.refutations:
            with refused():
                checked(instance, optimum, *claim.proof)


@pytest.mark.parametrize("seed", range(8))
def test_the_provers_end_at_a_real_schedule_as_long_as_their_bound(seed):
    instance = generate_teams(11, 6, 8, 3, seed, largest_team=4)
    bound = settled(instance)
    assert check_certificate(instance, bound.proof().certificate).duration == bound.value
    assert validate(instance, bound.found).scores.duration == bound.value


def test_each_bound_is_stronger_than_the_last():
    instance = generate_teams(18, 8, 14, 3, seed=4, largest_team=5)
    energy = TeamBound(instance, to_team_arrays(instance)).value
    proofs = [find_certificate(instance, nodes=nodes) for nodes in (0, 300)]
    assert [type(step) for step in proofs[0].refutations[0].proof] == [Weights]
    weights, searched = (check_certificate(instance, proof).duration for proof in proofs)
    assert energy < weights < searched <= solve(instance, limits=Limits(evaluations=9000)).duration


def test_the_weights_are_sought_only_once(monkeypatch):
    monkeypatch.setattr(bounds, "WeightsBound", weighing := Mock(wraps=bounds.WeightsBound))
    find_certificate(load_instance("team_20", levels=True), nodes=600)
    assert weighing.call_count == 1


def test_a_sample_whose_relaxation_is_shorter_ends_proven():
    result = solve("team_20", limits=Limits(evaluations=2_000_000))
    assert (result.duration, result.optimal, result.long_bound) == (49, True, None)


def test_a_proof_too_long_to_check_ends_the_search_and_is_not_called_optimal(monkeypatch):
    monkeypatch.setattr(solver, "WORK_LIMIT", 1000)
    instance = load_instance("team_20")
    result = solve(instance, limits=Limits(evaluations=2_000_000))
    assert result.evaluations < 2_000_000
    assert (result.duration, result.optimal, result.long_bound) == (49, False, 49)
    certificate, work, recipe = result.long_proof
    assert check_certificate(instance, certificate, long=True).work <= work
    assert rebuild(instance, recipe) == certificate
    with pytest.raises(InputError, match="cannot rebuild"):
        rebuild(instance, {**recipe, "deadline": 49})
