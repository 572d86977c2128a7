"""tests/testing/test_strategies.py also plants each kind of violation."""

from contextlib import suppress
from fractions import Fraction

from hypothesis import given
from hypothesis import strategies as st

from msrcpsp_instances import (
    InputError,
    Instance,
    Resource,
    Task,
    format_instance,
    load_instance,
    parse_instance,
)
from msrcpsp_instances.files import decode
from msrcpsp_validator import Objective, Schedule, format_schedule, parse_schedule, validate
from tests.profiles import examples
from tests.validator import naive
from tests.validator.helpers import schedule_for

SKILLS = st.dictionaries(st.integers(0, 2), st.integers(0, 2), min_size=1, max_size=3)
MORE = examples(300)


@st.composite
def solved(draw):
    """An instance, with gaps in its IDs and rows in any order, and a feasible list of rows."""
    ids = st.lists(st.integers(0, 9), min_size=1, max_size=6, unique=True)
    staff = [
        Resource(k, Fraction(draw(st.integers(0, 999)), 100), tuple(draw(SKILLS).items()))
        for k in draw(ids)[:3]
    ]
    tasks, rows, finish, free = [], [], {}, {}
    for k in draw(ids):
        who = draw(st.sampled_from(staff))
        needs = [(t, draw(st.integers(0, top))) for t, top in who.skills[: draw(st.integers(1, 2))]]
        before = [other for other in finish if draw(st.booleans())]
        start = max([free.get(who.id, 0), *map(finish.get, before)]) + draw(st.integers(0, 1))
        tasks.append(Task(k, draw(st.integers(1, 4)), needs, before))
        finish[k] = free[who.id] = start + tasks[-1].duration
        rows.append((k, who.id, start))
    return Instance(draw(st.permutations(tasks)), staff), rows


@given(solved(), st.fractions(0, 1, max_denominator=20))
def test_feasible_schedules_get_the_naive_scores(case, weight):
    instance, rows = case
    verdict = validate(instance, Schedule(rows), Objective(weight))
    assert naive.faults(instance, rows) == set()
    assert verdict.scores == naive.scores(instance, rows, weight)


@MORE
@given(solved(), st.data())
def test_any_schedule_gets_the_naive_verdict(case, data):
    instance, rows = case
    tasks = st.sampled_from([task.id for task in instance.tasks] + [10])
    staff = st.sampled_from([resource.id for resource in instance.resources] * 3 + [-1, 10])
    rows = [row for row in rows if data.draw(st.integers(0, 4))]
    rows += data.draw(st.lists(st.tuples(tasks, staff, st.integers(-1, 8)), max_size=4))
    verdict = validate(instance, Schedule(rows))
    violations = verdict.violations
    assert (verdict.scores is None) == bool(violations)
    found = {(v.kind, v.task) for v in violations}
    found |= {(v.kind, v.other_task) for v in violations if v.kind == "overlap"}
    assert found == naive.faults(instance, rows)


@given(solved())
def test_both_formats_survive_writing_and_reading(case):
    instance, rows = case
    first = min(start for _, _, start in rows)
    assert parse_instance(format_instance(instance)) == instance
    assert parse_schedule(format_schedule(Schedule(rows))) == Schedule(
        (task, who, start - first) for task, who, start in rows
    )


SAMPLE = load_instance("sample_10")
WORDS = [*"\n\r\t -+:=,.0179Qq\x1c\x85\xa0²٣İ", "nan", "1e99", "9" * 5000]
WORDS += ["TaskID Duration\n", "Tasks: 1\n"]
JUNK = st.binary(max_size=3) | st.sampled_from(WORDS).map(str.encode)


@st.composite
def mutated(draw, text):
    data = text.encode()
    for _ in range(draw(st.integers(1, 4))):
        at = len(data) - draw(st.integers(0, len(data)))
        data = data[:at] + draw(JUNK) + data[at + draw(st.sampled_from([0, 1, 2, 9, 9999])) :]
    return data


@MORE
@given(mutated(format_instance(SAMPLE)))
def test_a_mutated_instance_gives_a_result_or_our_own_error(data):
    try:
        instance = parse_instance(decode(data))
    except InputError:
        return
    assert parse_instance(format_instance(instance)) == instance


@MORE
@given(mutated(format_schedule(schedule_for(SAMPLE))))
def test_a_mutated_schedule_gives_a_result_or_our_own_error(data):
    with suppress(InputError):
        verdict = validate(SAMPLE, parse_schedule(decode(data)))
        assert verdict.feasible == (verdict.scores is not None)
