from zipfile import ZipFile

import pytest
from hypothesis import given
from hypothesis import strategies as st

from msrcpsp_instances import (
    InputError,
    Instance,
    Resource,
    Task,
    format_instance,
    parse_instance,
    read_instance,
)
from msrcpsp_instances.formats import suffix_of

SM = """\
****************
projects                      :  1
jobs (incl. supersource/sink ):  4
RESOURCES
  - renewable                 :  2   R
  - nonrenewable              :  0   N
  - doubly constrained        :  0   D
****************
PRECEDENCE RELATIONS:
jobnr.    #modes  #successors   successors
   1        1          2           2   3
   2        1          1           4
   3        1          1           4
   4        1          0
****************
REQUESTS/DURATIONS:
jobnr. mode duration  R 1  R 2
----------------
  1      1     0       0    0
  2      1     8       2    0
  3      1     5       1    1
  4      1     0       0    0
****************
RESOURCEAVAILABILITIES:
  R 1  R 2
    2   10
****************
"""
RCP = "4 2\n\n2 10\n\n0 0 0 2 2 3\n8 2 0 1 4\n5 1 1 1 4\n0 0 0 0\n"
CLEAN = Instance(
    [
        Task(1, 0, []),
        Task(2, 8, [(1, 0), (1, 0)], [1]),
        Task(3, 5, [(1, 0), (2, 0)], [1]),
        Task(4, 0, [], [2, 3]),
    ],
    [Resource(k, 0, [(1 if k < 3 else 2, 0)]) for k in range(1, 13)],
    teams=True,
)
SUFFIX = {SM: ".sm", RCP: ".rcp"}


@pytest.mark.parametrize("text", SUFFIX, ids=SUFFIX.values())
def test_both_formats_under_any_name_and_a_program_gets_the_one_that_came(text):
    for saved in (text, text.lower().replace("\n", " \r\n\r\n"), text.replace(" ", ";")):
        assert parse_instance(saved, path="a" + SUFFIX[text]) == CLEAN
    instance = parse_instance(text, path="a.txt")
    again = parse_instance(format_instance(instance))
    assert (again, again.format, suffix_of(instance)) == (CLEAN, SUFFIX[text], SUFFIX[text])
    assert (instance.capacities, suffix_of(CLEAN)) == ({1: 2, 2: 10}, ".dzn")


def test_the_lines_of_a_patterson_file_wrap_anywhere():
    for text in (RCP.replace(" ", "\n"), RCP.replace("\n", " ")):
        assert parse_instance(text, path="a.rcp") == parse_instance(text) == CLEAN


def test_a_task_that_requests_nothing_gets_a_resource_that_is_not_written():
    text = RCP.replace("8 2 0", "8 0 0")
    instance = parse_instance(text)
    assert (instance.capacities, "was added" in instance.notes[0]) == ({1: 2, 2: 10, 3: 1}, True)
    assert format_instance(instance).split() == text.split()


@pytest.mark.parametrize(
    ("text", "old", "new", "error"),
    [
        (SM, "2        1", "2        3", "12: this is a multi-mode instance: job 2 has 3 modes"),
        (SM, "0   N", "2   N", "6: the instance has 2 nonrenewable resources. That is another"),
        (SM, "0   D", "1   D", "7: the instance has 1 doubly constrained resource."),
        (SM, "):  4", "):  5", "14: the header counts 5 jobs, but PRECEDENCE RELATIONS lacks"),
        (SM, "):  4", "):  999999", "3: the number of tasks must be 1 to the limit"),
        (SM, "  3      1", "  2      1", "21: job 2 is listed twice"),
        (SM, "2   3", "2", "11: expected job 1, its 1 mode, a count, and that many successors"),
        (SM, "2   3", "2   7", "11: the relation 1 -> 7 names an unknown task"),
        (SM, "8       2", "8.5     2", "20: expected a whole number, found '8.5'"),
        (SM, "8       2", "-8      2", "20: task 2 has duration -8"),
        (SM, "8       2", "8       3", "20: task 2 requests 3 of resource 1, of capacity 2"),
        (SM, "8       2    0", "8  2", "20: expected job 2, mode 1, a duration and 2 requests"),
        (SM, "2   10", "2", "26: expected 2 capacities, found 1"),
        (SM, "2   10", f"2 {10**20}", "26: the capacities sum to more than the limit of 20,000"),
        (RCP, "8 2 0 1 4", "8 2 0 1 1", "5: the precedence relations form a cycle"),
        (RCP, "8 2 0 1 4", "8 2 0 -1 4", "6: task 2 of 4 cannot have -1 successors"),
        (RCP, "8 2 0", "8 2 -1", "6: task 2 requests -1 of resource 2"),
        (RCP, "4 2\n", "3 2\n", "8: the file counts 3 tasks, but more numbers follow"),
        (RCP, "4 2\n", "5 2\n", "8: the file is cut: it ends before the end of task 5 of 5"),
    ],
    ids=lambda value: value[:12],
)
def test_faults_name_line_and_cause(text, old, new, error):
    with pytest.raises(InputError) as caught:
        parse_instance(text.replace(old, new, 1))
    assert str(caught.value).startswith(f"line {error}")


@pytest.mark.parametrize("text", SUFFIX, ids=SUFFIX.values())
def test_a_file_that_is_cut_anywhere_is_refused(text):
    for length in range(len(text.rstrip("*\n"))):
        with pytest.raises(InputError):
            parse_instance(text[:length], path="a" + SUFFIX[text])


@given(st.sampled_from([SM, RCP]), st.data())
def test_a_mutated_file_gives_a_result_or_our_own_error(text, data):
    for _ in range(data.draw(st.integers(1, 3))):
        at = data.draw(st.integers(0, len(text)))
        junk = data.draw(st.text("\n\t ,;:*-.019e²", max_size=3))
        text = text[:at] + junk + text[at + data.draw(st.integers(0, 3)) :]
    try:
        instance = parse_instance(text, path="a.rcp")
    except InputError:
        return
    assert parse_instance(format_instance(instance)) == instance


def test_the_published_files_are_written_as_they_came(shared):
    for file in (shared / "psplib/patterson").iterdir():
        assert format_instance(read_instance(file)).split() == file.read_text().split()
    with ZipFile(shared / "psplib/psplib.zip") as zipped:
        theirs = zipped.read("j120/j1201_1.sm").decode().splitlines()
    ours = format_instance(parse_instance("\n".join(theirs))).splitlines()
    # The generator's seed and the due date are no part of the problem.
    differing = [k for k, (a, b) in enumerate(zip(ours, theirs, strict=True)) if a != b.rstrip()]
    assert differing == [1, 2, 14]
