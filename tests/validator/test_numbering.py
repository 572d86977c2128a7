"""The two numberings, on a sample that is given gaps here. test_field.py has the real ones."""

import pytest

from msrcpsp_instances import Instance, catalogue, generate, load_instance
from msrcpsp_validator import Schedule, validate
from tests.validator.helpers import schedule_for

CURRENT = load_instance("sample_10")
OLD = CURRENT.renumbered(dict(zip(range(1, 11), [1, 3, 4, 6, 7, 8, 9, 10, 11, 12], strict=True)))


@pytest.fixture
def gaps(monkeypatch):
    rows = catalogue._rows("samples")
    monkeypatch.setitem(rows, "sample_10", rows["sample_10"].removesuffix(",,,") + "2 5,,,")


@pytest.mark.parametrize(
    ("instance", "written_for", "word"), [(CURRENT, OLD, "older"), (OLD, CURRENT, "current")]
)
def test_either_numbering_validates_against_the_other(gaps, instance, written_for, word):
    verdict = validate(instance, schedule_for(written_for))
    assert verdict.scores == validate(written_for, schedule_for(written_for)).scores
    assert verdict.instance == written_for
    assert verdict.notes == (
        f"the schedule uses the {word} task numbering of sample_10 and the instance file does "
        "not; tasks were matched row by row, and keep the schedule's IDs here",
    )


@pytest.mark.parametrize("instance", [CURRENT, OLD])
def test_a_schedule_cut_short_keeps_its_numbering(gaps, instance):
    shared_ids = Schedule([row for row in schedule_for(instance) if row.task in (3, 4, 6)])
    assert validate(instance, shared_ids).notes == ()


def test_a_broken_schedule_is_reported_in_its_own_ids(gaps):
    rows = [row for row in schedule_for(OLD) if row.task != 12]
    assert [v.task for v in validate(CURRENT, Schedule(rows)).violations] == [12]


def test_rows_are_matched_by_id_whatever_the_file_order_name_and_notes(gaps):
    for name, notes in (("a", ()), ("b", ()), ("b", ("noted",))):
        copy = Instance(CURRENT.tasks[::-1], CURRENT.resources, name, notes)
        verdict = validate(copy, schedule_for(OLD))
        assert verdict.feasible
        assert (verdict.instance.name, verdict.instance.notes) == (name, notes)


def test_other_instances_are_never_renumbered():
    assert not validate(OLD, schedule_for(CURRENT)).feasible
    assert validate(generate(10, 3, 2, 3), schedule_for(OLD)).notes == ()
