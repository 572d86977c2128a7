from fractions import Fraction

import pytest

from msrcpsp_instances import InputError, Instance, Resource, Task
from msrcpsp_validator import Objective, Schedule, Scores, validate


def project(*salaries, notes=()):
    tasks = [Task(1, 7, [(0, 0)]), Task(2, 2, [(0, 0)]), Task(3, 1, [(0, 0)])]
    staff = [Resource(k, salary, [(0, 0)]) for k, salary in enumerate(salaries, 1)]
    return Instance(tasks, staff, notes=notes)


def schedule(first_hour=0):
    """The task that starts last is not the one that finishes last."""
    return Schedule([(1, 1, first_hour), (2, 2, first_hour + 1), (3, 2, first_hour + 3)])


@pytest.mark.parametrize(
    ("objective", "evaluation"),
    [
        (Objective(), Fraction(7, 10)),
        (Objective("do"), Fraction(7, 10)),
        (Objective("co"), Fraction(45, 290)),
        (Objective("bo"), Fraction(7, 20) + Fraction(45, 580)),
        (Objective("0.25"), Fraction(7, 40) + Fraction(3 * 45, 4 * 290)),
        (Objective("co", "max"), Fraction(145, 390)),
    ],
)
def test_scores_are_exact(objective, evaluation):
    # Cost 7 * 0.1 + 3 * 0.25 = 1.45, between cmin = 1 and cmax = 3.9.
    verdict = validate(project("0.1", "0.25", "0.39"), schedule(), objective)
    assert verdict.scores == Scores(evaluation, 7, Fraction("1.45"))
    assert verdict.objective == objective


@pytest.mark.parametrize("salaries", [("0.1", "0.25", "0.39"), (5, 5), (5,)])
@pytest.mark.parametrize("term", ["range", "max"])
def test_an_evaluation_turns_back_into_the_figure_that_is_minimised(salaries, term):
    instance = project(*salaries)
    serial = Schedule.from_assignment(instance, {1: 1, 2: 1, 3: len(salaries)})
    for mode, name in {"do": "duration", "co": "cost", "bo": "evaluation"}.items():
        objective = Objective(mode, term)
        scores = validate(instance, serial, objective).scores
        assert objective.figure(instance, scores.evaluation) == getattr(scores, name)


def test_neither_a_figure_nor_a_cost_is_rounded():
    assert Objective("do").figure(project(1), Fraction(1, 4)) == Fraction(5, 2)
    verdict = validate(project("0.3", "1000000000.000000007"), schedule())
    assert verdict.scores.cost == Fraction("3000000002.100000021")


def test_the_default_is_duration_only():
    verdict = validate(project(1, 2), schedule())
    assert (verdict.objective.mode, verdict.first_hour, verdict.notes) == ("do", 0, ())
    assert bool(verdict) is True


@pytest.mark.parametrize(("salary", "term"), [(5, "range"), (0, "range"), (0, "max")])
def test_without_a_span_of_salaries_the_cost_term_is_zero(salary, term):
    verdict = validate(project(salary, salary), schedule(), Objective("bo", term))
    assert verdict.scores.evaluation == Fraction(7, 20)
    assert verdict.objective.coefficients(verdict.instance) == (Fraction(1, 20), 0, 0)


@pytest.mark.parametrize("first_hour", [1, 10**25])
def test_a_shifted_schedule_is_the_same_schedule_with_a_note(first_hour):
    instance = project(1, 2, notes=["of the instance"])
    verdict = validate(instance, schedule(first_hour))
    assert verdict.scores == validate(instance, schedule()).scores
    assert verdict.first_hour == first_hour
    assert verdict.notes == (
        "of the instance",
        f"the schedule begins at hour {first_hour}, and its duration counts from there; "
        f"the Java validator would print its last finish, {first_hour + 7}",
    )


def test_an_infeasible_schedule_has_no_figure_and_is_false():
    verdict = validate(project(1, 2, notes=["kept"]), Schedule([(1, 1, 1)]))
    assert (verdict.scores, verdict.first_hour, verdict.notes) == (None, None, ("kept",))
    assert bool(verdict) is False


def test_ties_go_to_the_cheaper_in_do_and_to_the_shorter_in_co():
    instance = project(1, 2, 3)
    dearer = Schedule([(1, 1, 0), (2, 3, 0), (3, 3, 2)])
    longer = Schedule([(1, 1, 0), (2, 2, 0), (3, 2, 20)])
    for mode, rival in (("do", dearer), ("co", longer)):
        best, other = (validate(instance, s, Objective(mode)).scores for s in (schedule(), rival))
        assert best.evaluation == other.evaluation
        assert best < other


@pytest.mark.parametrize("weight", ["bo", "BO", 0.5, "0,5", "1/2", "5E-01", Fraction(1, 2)])
def test_spellings_of_one_weight(weight):
    assert Objective(weight).mode == "bo"
    assert {Objective(weight)} == {Objective("bo")}


def test_other_weights_have_no_mode_and_floats_count_as_they_print():
    assert (Objective(0.1).weight, Objective(0.1).mode) == (Fraction(1, 10), None)
    assert (Objective(0).mode, Objective(1).mode) == ("co", "do")


@pytest.mark.parametrize("weight", ["-0.1", "1.01", "nan", "inf", "1/0", "", "1e-1000", "1E-100"])
def test_bad_weights(weight):
    with pytest.raises(InputError) as caught:
        Objective(weight)
    expected = f"the weight must be do, bo, co or a number from 0 to 1, not '{weight}'"
    assert str(caught.value) == expected


def test_a_bad_cost_term():
    with pytest.raises(InputError, match=r"^the cost term must be range or max, not 'sum'$"):
        Objective("do", "sum")


def test_an_objective_cannot_change():
    with pytest.raises(AttributeError):
        Objective().weight = Fraction(0)


def test_five_is_a_mode_that_weighs_as_bo():
    five = Objective("five")
    assert (Objective("FIVE") == five != Objective("bo"), Objective("bo").five) == (True, False)
    assert (five.mode, five.weight, five.five) == ("five", Fraction(1, 2), True)
    assert validate(project(1, 2), schedule(), five).feasible
    assert repr(five) == "Objective(weight='five', cost_term='range')"
    assert repr(Objective("bo", "max")) == "Objective(weight=Fraction(1, 2), cost_term='max')"


def test_a_notebook_shows_a_verdict_through_the_toolkits_renderer(monkeypatch):
    monkeypatch.setattr("msrcpsp_instances.display.renderer", lambda it: f"<p>{it.feasible}</p>")
    assert validate(project(1, 2), schedule())._repr_html_() == "<p>True</p>"
