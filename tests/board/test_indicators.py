import json
import math
from itertools import combinations

import numpy as np
import pytest

from msrcpsp_bench import InputError, Instance, Resource, Skill, Task, load_instance
from msrcpsp_bench.statistics.imopse_analyzer import analyzer_figures
from msrcpsp_bench.statistics.indicators import FrontIndicators, hypervolume, igd_plus
from msrcpsp_validator.five import five_ranges

SAMPLE = load_instance("sample_30")


def raw(shares):
    lows, highs = np.array(five_ranges(SAMPLE), dtype=float)
    return lows + np.array(shares) * (highs - lows)


@pytest.mark.parametrize("objectives", [2, 5])
def test_the_fixed_scale_agrees_with_inclusion_and_exclusion(objectives):
    shares = np.random.default_rng(1).uniform(0, 1.2, (12, 5))
    front, reference = raw(shares)[:7, :objectives], raw(shares)[7:, :objectives]
    own, wanted = shares[:7, :objectives], shares[7:, :objectives]
    volume = sum(
        (-1) ** (size + 1) * np.prod(np.maximum(1.1 - np.max(boxes, axis=0), 0))
        for size in range(1, 8)
        for boxes in combinations(own, size)
    )
    distances = [min(np.linalg.norm(np.maximum(p - r, 0)) for p in own) for r in wanted]
    assert hypervolume(SAMPLE, front) == pytest.approx(volume)
    assert igd_plus(SAMPLE, front, reference) == pytest.approx(np.mean(distances))


def test_an_objective_without_a_range_counts_as_0():
    skills = [Skill(0, 0)]
    alone = Instance([Task(1, 5, skills), Task(2, 5, skills)], [Resource(1, 10, skills)])
    assert hypervolume(alone, [(10, 100, 0, 0, 0)]) == pytest.approx(1.1**5)


@pytest.mark.parametrize("front", [[], [(1, 2, 3)], [(1, 2), (1, 2, 3, 4, 5)], [(1, math.nan)]])
def test_what_is_no_front_is_refused(front):
    with pytest.raises(InputError, match="front"):
        hypervolume(SAMPLE, front)


def test_teams_and_unlike_fronts_are_refused():
    with pytest.raises(InputError, match="no salaries"):
        hypervolume(load_instance("team_10"), [(50, 0)])
    with pytest.raises(InputError, match="2 objectives"):
        igd_plus(SAMPLE, [(1, 2)], [(1, 2, 3, 4, 5)])


def test_the_analyzers_figures_by_hand():
    union = [(10, 300), (20, 200), (30, 100)]
    _, near, far = analyzer_figures([[union], [[(10, 300), (25, 200)]], [[(20, 400)]]])
    assert near == pytest.approx(
        {
            "imopse_hv": 0.25 * 0.5,
            "imopse_igd": math.sqrt(0 + 0.25**2 + (0.25**2 + 0.5**2)) / 3,
            "imopse_pfs": 2,
            "imopse_nd": 1,
            "imopse_nd_tpfs": 1 / 3,
        }
    )
    assert far["imopse_hv"] == pytest.approx(0.5 * -0.5)


@pytest.mark.parametrize(("kind", "mode"), [("two", "pareto"), ("five", "five")])
def test_the_analyzers_figures_are_those_that_it_printed(kind, mode, shared, msrcpsp):
    folder = shared / "field/analyzer" / kind
    done = msrcpsp("compare", folder / "short", folder / "long", "--json")
    result = json.loads(done.stdout)
    assert (result["mode"], [row["rank"] for row in result["rows"]]) == (mode, [2, 1])
    assert ("ranked as pareto" in done.stderr) == (mode == "pareto")
    lines = (folder / "analyzer.txt").read_text().splitlines()[2:]
    for row, line in zip(result["rows"], lines, strict=True):
        printed = dict(pair.split(":") for pair in line.split(";")[1:-1])
        for name in ("HV", "IGD", "PFS", "ND", "ND/TPFS"):
            assert f"{row['imopse_' + name.lower().replace('/', '_')]:.5f}" == printed[name]


def test_indicators_by_hand():
    indicators = FrontIndicators([(10, 300), (20, 200), (30, 100), (31, 100)])
    front = [(10, 300), (30, 200)]
    assert indicators.hypervolume_ratio(front) == pytest.approx(0.16 / 0.46)
    assert indicators.igd_plus(front) == pytest.approx(1 / 3)
    assert indicators.hypervolume_ratio([(40, 100)]) == 0


def test_a_reference_of_one_point_has_a_scale():
    ratio = FrontIndicators([(100, 200)]).hypervolume_ratio([(105, 200)])
    assert ratio == pytest.approx(1.05 / 1.1)
