import io
import pickle
import re
from contextlib import suppress
from fractions import Fraction
from itertools import count

import pytest

from msrcpsp_instances import (
    InputError,
    Instance,
    Resource,
    Skill,
    Task,
    generate,
    generate_rcpsp,
    generate_teams,
    load_instance,
    parse_instance,
    read_instance,
    write_instance,
)

TEXT = """\
=====
Tasks: 3
Resources: 2
Precedence relations: 2
=====
ResourceID \t Salary \t Skills
1 \t 10.5 \t Q0: 1 \t Q1: 0
2 \t 20.0 \t Q1: 2
=====
TaskID \t Duration \t Skill \t Predecessor IDs
1 \t 4 \t Q0: 1 \t Q1: 0
2 \t 6 \t Q1: 2 \t 7
7 \t 2 \t Q1: 0 \t 1
=====
"""
CLEAN = Instance(
    [Task(1, 4, [(0, 1), (1, 0)]), Task(2, 6, [(1, 2)], [7]), Task(7, 2, [(1, 0)], [1])],
    [Resource(1, 10.5, [(0, 1), (1, 0)]), Resource(2, 20, [(1, 2)])],
)


@pytest.mark.parametrize(
    "data",
    [
        *(TEXT.encode(e) for e in ("ascii", "utf-8-sig", "utf-16", "utf-16-le", "utf-32")),
        ("Skowroński, Oślizło…\n" + TEXT).encode("cp1250"),
        TEXT.replace("\n", " \r\n\r\n").encode(),
        TEXT.replace(" \t ", "    ").replace(": ", ":").encode(),
        TEXT.replace(": ", " :\t").encode(),
        TEXT.upper().encode(),
        TEXT.replace(".", ",").rstrip().encode(),
        TEXT.replace("=====\n", "").rstrip().encode(),
        TEXT.replace(" \t ", ";").replace("\n", ";;\r\n").replace(".", ",").encode(),
        TEXT.replace(" \t ", ",").replace("\n", ",,\n").replace("10.5", '"10,5"').encode(),
        TEXT.replace("=====", "#NAME?").replace("ResourceID", "Resource ID").encode(),
        re.sub(r"\t (\d)\b(?!\.)", r"\t \1.0", TEXT).replace("s: 3", "s: 3.0").encode(),
        re.sub(r"\t (\d) \t", r"\t \1.000 \t", TEXT).replace(".5", ".500").encode(),
        TEXT.replace(" ", "\xa0").replace("=====", "\u2014\u2014").encode(),
    ],
    ids=len,
)
def test_files_as_people_save_them(tmp_path, data):
    (tmp_path / "a.def").write_bytes(data)
    instance = read_instance(tmp_path / "a.def")
    assert (instance, instance.fingerprint, instance.notes) == (CLEAN, CLEAN.fingerprint, ())


@pytest.mark.parametrize(
    ("old", "new", "error"),
    [
        ("0\n2 \t 6", "0 2\n2 6", "11: the precedence relations form a cycle: 1 -> 7 -> 2 -> 1"),
        ("\t 7\n", "\t 2\n", "12: the precedence relations form a cycle: 2 -> 2"),
        ("7 \t 2", "1 \t 2", "13: task ID 1 is used twice"),
        ("2 \t 20.0", "1 \t 20.0", "8: resource ID 1 is used twice"),
        ("\t 7\n", "\t 8\n", "12: task 2 has the unknown predecessor 8"),
        ("6 \t Q1: 2", "6 \t Q1: 3", "12: no resource can do task 2, which needs Q1:3"),
        ("6 \t Q1: 2", "6 \t Q5: 0", "12: no resource can do task 2"),
        ("\t 6", "\t 0", "12: task 2 has duration 0"),
        ("\t 6", "\t 6.5", "12: expected a duration in whole hours, found '6.5'"),
        ("\t 6", "\t 6 3", "12: task 2 has several durations"),
        ("20.0", "-1", "8: the salary of resource 2 is negative"),
        ("20.0", "NaN", "8: expected a finite salary"),
        ("20.0", "inf", "8: expected a finite salary"),
        ("20.0", "1,020.0", "8: expected a finite salary"),
        ("20.0", "1,200", "8: '1,200' is ambiguous"),
        ("10.5 \t Q0: 1 \t Q1: 0\n2 \t 20.0", "10,5 Q0:1 Q1:0\n2 1.200", "8: '1.200' is ambiguous"),
        ("\t 6", "\t 1.000", "12: '1.000' is ambiguous"),
        ("\t 7\n", "\t 7,0\n", "12: expected predecessor IDs between spaces"),
        ("ResourceID", "Worker", "6: expected the heading 'ResourceID Salary Skills'"),
        ("TaskID", "Job", "10: expected the heading 'TaskID Duration Skill"),
        ("TaskID \t Duration \t Skill \t Predecessor IDs\n", "", "10: expected the heading 'Task"),
        ("7 \t 2", "# 7 \t 2", "13: expected a task ID, found '#'"),
        ("7 \t 2", "seven \t 2", "13: expected a task ID, found 'seven'"),
        ("\t 7\n", "\t 7 soon\n", "12: expected a predecessor ID, found 'soon'"),
        ("0 \t Q1: 2", "0 \t Q1 2", "8: expected a skill such as"),
        ("0 \t Q1: 2", "0 \t Q1: 2 Q1: 1", "8: resource 2 lists one skill type twice"),
        ("Tasks: 3", "Tasks: 4", "14: the file is cut: the header counts 4 tasks, but 3 are"),
        ("Tasks: 3", "Tasks: 200001", "2: more than the limit of 200,000 tasks"),
        (TEXT, " \n", " the file is empty"),
        (TEXT, "0 1-1 2-2\n", "1: this is a schedule (.sol), not an instance"),
    ],
    ids=lambda value: value[:25],
)
def test_faults_name_line_and_cause(old, new, error):
    with pytest.raises(InputError) as caught:
        parse_instance(TEXT.replace(old, new), path="a.def")
    assert str(caught.value).startswith(f"a.def:{error}")


def test_a_file_cut_anywhere_before_the_end_of_its_last_row_is_refused():
    for length in range(1, TEXT.rindex("\n=") + 1):
        with pytest.raises(InputError, match="cut"):
            parse_instance(TEXT[:length])


def test_comments_a_footer_and_a_wrong_count_of_relations_are_only_notes():
    instance = parse_instance(TEXT.replace("relations: 2", "relations: 5"), "x")
    assert instance.notes == ("x: the header counts 5 precedence relations, but 2 are listed",)
    instance = parse_instance(TEXT.replace("2 \t 6", "# slow\n2 \t 6") + "Made by Ann, 2024\n", "x")
    assert (instance, instance.notes) == (CLEAN, ("x: passed over text on lines 12, 16",))


@pytest.mark.parametrize(
    "salaries", [("10.125", "20.375"), ("1.125", "5000.0"), ("10,125", "20,5")]
)
def test_three_decimals_are_read_where_the_column_shows_its_decimal_mark(salaries):
    instance = parse_instance(TEXT.replace("10.5", salaries[0]).replace("20.0", salaries[1]))
    assert instance.resource(1).salary == Fraction(salaries[0].replace(",", "."))


def test_files_on_which_users_stumbled(shared):
    folder = shared / "faults/input"
    for name in ("semicolons.def", "decimal-durations.def"):
        assert read_instance(folder / name) == load_instance("sample_10")
    with pytest.raises(InputError, match=r"def:4: expected the heading 'ResourceID Salary"):
        read_instance(folder / "other-heading.def")
    with pytest.raises(InputError, match="def:7: '1,200' is ambiguous"):
        read_instance(folder / "thousands.def")


def test_the_fingerprint_ignores_gaps_but_no_content():
    assert CLEAN.renumbered({1: 1, 2: 2, 7: 3}).fingerprint == CLEAN.fingerprint
    edits = [("10.5", "10.51"), ("\t 6", "\t 5"), ("\t 7\n", "\t 1\n"), ("6 \t Q1: 2", "6 Q1: 1")]
    prints = {parse_instance(TEXT.replace(*edit)).fingerprint for edit in edits}
    assert len(prints - {CLEAN.fingerprint}) == len(edits)


def test_an_instance_shows_its_size_is_immutable_and_survives_pickling():
    assert repr(generate(1, 2, 0, 1, name="one")) == "<Instance one: 1 task, 2 resources>"
    with pytest.raises(AttributeError):
        CLEAN.tasks = ()
    assert CLEAN.task(2) == Task(2, 6, (Skill(1, 2),), (7,))
    assert CLEAN.resource(1).salary == Fraction(21, 2)
    assert {pickle.loads(pickle.dumps(CLEAN))} == {CLEAN}
    assert [task.id for task in CLEAN.topological_order] == [1, 7, 2]


def test_a_solver_cannot_change_an_instance_through_what_it_hands_out():
    instance, untouched = generate_rcpsp(10, 12, 5, 2), generate_rcpsp(10, 12, 5, 2)
    names = [name for name in dir(instance) if not name.startswith("_")]
    facts = [name for name in names if not callable(getattr(instance, name))]
    assert {"capacities", "roles", "tasks_by_id"} <= set(facts)
    for name in facts:
        with suppress(AttributeError):
            getattr(instance, name).clear()
    for name in facts:
        assert getattr(instance, name) == getattr(untouched, name), name
    assert pickle.loads(pickle.dumps(instance)).tasks_by_id == untouched.tasks_by_id


@pytest.mark.parametrize("make", [generate, generate_teams])
def test_an_instance_can_be_pickled_while_another_thread_uses_it(make):
    instance = make(30, 6, 20, 4)
    # The hook stands for that thread: it has further facts computed and cached meanwhile.
    facts, task, repeats = ["fingerprint", "cost_unit"], instance.tasks[0], count(2)
    instance.capable(task)

    class Interrupted(pickle.Pickler):
        def persistent_id(self, item):
            if isinstance(item, Resource):
                instance.capable(task._replace(skills=task.skills * next(repeats)))
                if facts:
                    getattr(instance, facts.pop())

    buffer = io.BytesIO()
    Interrupted(buffer).dump(instance)
    copy = pickle.loads(buffer.getvalue())
    assert not facts
    assert copy == instance
    assert [*map(copy.capable, copy.tasks)] == [*map(instance.capable, instance.tasks)]


def test_a_catalogue_name_with_other_content_is_flagged(tmp_path):
    write_instance(CLEAN, tmp_path / "10_3_5_3.def")
    [note] = load_instance(tmp_path / "10_3_5_3.def").notes
    assert "has the name of the catalogue's 10_3_5_3, but other content" in note


def test_a_failed_write_leaves_nothing_behind(tmp_path):
    (tmp_path / "a.def").mkdir()
    with pytest.raises(InputError, match="cannot write it"):
        write_instance(CLEAN, tmp_path / "a.def")
    assert [path.name for path in tmp_path.iterdir()] == ["a.def"]
