"""The formats with teams: .dzn and .msrcp, and the classic RCPSP's .sm and .rcp."""

import re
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
    write_instance,
)
from msrcpsp_instances.files import decode
from msrcpsp_instances.formats import dzn_format, suffix_of

DZN = """\
% A shed; nActs = 9
nActs = 4;
dur = [0,3,2,0];
nSkills = 2;
sreq = [| 0,0,
\t| 2,1,
\t| 0,1,
\t| 0,0, |];
nResources = 3;
mastery = [| true,false,
\t| true,true,
\t| false,true, |];
nPrecs = 3;
pred = [1,2,3];
succ = [2,3,4];
USEFUL_RES = [{},{1,2,3},{2,3},{}];
"""
MSRCP = """\
\\* Project Module *\\
4\t3\t2\t5

5

7

0\t1\t2
3\t1\t3
2\t1\t4
0\t0

\\* Workforce Module *\\
1\t0
1\t1
0\t1

\\* Workforce Module with Skill Levels *\\
3\t0
1\t5
0\t2

\\* Skill Requirements Module *\\
0\t0
2\t1
0\t1
0\t0
"""
CLEAN = Instance(
    [
        Task(1, 0, []),
        Task(2, 3, [(1, 0), (1, 0), (2, 0)], [1]),
        Task(3, 2, [(2, 0)], [2]),
        Task(4, 0, [], [3]),
    ],
    [Resource(1, 0, [(1, 0)]), Resource(2, 0, [(1, 0), (2, 0)]), Resource(3, 0, [(2, 0)])],
    teams=True,
)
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
CLASSIC = Instance(
    [
        Task(1, 0, []),
        Task(2, 8, [(1, 0), (1, 0)], [1]),
        Task(3, 5, [(1, 0), (2, 0)], [1]),
        Task(4, 0, [], [2, 3]),
    ],
    [Resource(k, 0, [(1 if k < 3 else 2, 0)]) for k in range(1, 13)],
    teams=True,
)
SUFFIX = {DZN: ".dzn", MSRCP: ".msrcp", SM: ".sm", RCP: ".rcp"}


@pytest.mark.parametrize(
    "data",
    [
        *(text.encode(e) for text in (DZN, MSRCP) for e in ("ascii", "utf-8-sig", "utf-16")),
        *(text.replace("\n", " \r\n\r\n").upper().encode() for text in (DZN, MSRCP)),
        *(text.replace("3", "3.0").replace("\t", "\xa0").encode("cp1250") for text in (DZN, MSRCP)),
        DZN.replace("true", "1").replace("false", "0").replace(", |]", " |]").encode(),
        ("/* two\nlines; */" + DZN.rstrip(";\n")).encode(),
        re.sub(r"(?s)sreq.*?;", "sreq = array2d(1..4, 1..2, [0,0,2,1,0,1,0,0]);", DZN).encode(),
        MSRCP.replace(" *\\", "").encode(),
        MSRCP.replace("\t", ";").replace("\n", ";;\n").encode(),
        MSRCP.replace("\t", ",").encode(),
        (MSRCP + "\n\\* Cost Module *\\\n0.02\t0,04\n").encode(),
    ],
    ids=len,
)
def test_files_as_people_save_them_under_any_name(tmp_path, data):
    (tmp_path / "a.txt").write_bytes(data)
    assert read_instance(tmp_path / "a.txt") == CLEAN


def test_msrcp_says_that_it_is_the_basic_problem_and_its_makespan_is_no_content():
    instance = parse_instance(MSRCP.replace("\n5\n", "\n99\n"))
    assert (instance.fingerprint, "basic problem" in instance.notes[0]) == (CLEAN.fingerprint, True)


@pytest.mark.parametrize(
    ("text", "old", "new", "error"),
    [
        (DZN, "0,3,2,0", "0,3,2", "3: dur: nActs is 4, but 3 values are listed"),
        (DZN, "0,3,2,0", "0,\n3.5,2,0", "4: dur: expected a whole number, found '3.5'"),
        (DZN, "0,3,2,0", "0,-3,2,0", "3: task 2 has duration -3"),
        (DZN, "| 2,1,", "| 2,1,0,", "6: sreq: nSkills is 2, but a row has 3 values"),
        (DZN, "| 2,1,", "| 2,,1", "6: sreq: expected a whole number, found nothing"),
        (DZN, "| 2,1,", "| 3,1,", "6: no team can do task 2"),
        (DZN, "| 2,1,", "| 0,0,", "6: task 2 takes 3 hours, but needs nobody"),
        (DZN, "| 2,1,", "| -2,1,", "6: task 2 has a negative head count"),
        (DZN, "| 2,1,", f"| {10**20},1,", "6: the teams have more than the limit"),
        (DZN, "| true,true", "| true,2", "11: mastery: expected true or false"),
        (DZN, "nResources = 3", "nResources = 4", "10: mastery: nResources is 4, but 3 rows"),
        (DZN, "= 4", "= 200001", "2: nActs: the number of tasks must be 1 to the limit"),
        (DZN, "nSkills = 2;", "nSkills = 2", "4: nSkills: its closing ; is missing"),
        (DZN, "nPrecs = 3;", "nPrecs = 3; nPrecs = 2;", "13: nPrecs: it is given twice"),
        (DZN, "[2,3,4]", "[2,3,5]", "14: the relation 3 -> 5 names an unknown task"),
        (DZN, "[2,3,4]", "[2,3,2]", "14: the precedence relations form a cycle: 2 -> 3 -> 2"),
        (DZN, "mastery", "has_skills", "10: has_skills: this is the MiniZinc Challenge's problem"),
        (DZN, DZN, "0 1-1 2-2\n", "1: this is a schedule (.sol)"),
        (MSRCP, "3\t1\t3", "3\t2\t3", "9: expected the duration of task 2, a count, and that"),
        (MSRCP, "3\t1\t3", "3\t1\t0", "9: the relation 2 -> 0 names an unknown task"),
        (MSRCP, "3\t1\t3", "3.5\t1\t3", "9: expected a whole number, found '3.5'"),
        (MSRCP, "3\t1\t3", "1,200\t1\t3", "9: '1,200' is ambiguous"),
        (MSRCP, "2\t1\t4", "2\t1\t2", "9: the precedence relations form a cycle"),
        (MSRCP, "\n1\t1\n", "\n1\t3\n", "15: expected 0 or 1"),
        (MSRCP, "\n1\t1\n", "\n1\n", "15: expected 2 values, one a skill, found 1"),
        (MSRCP, "\n2\t1\n", "\n3\t1\n", "25: no team can do task 2"),
        (MSRCP, "4\t3\t2", "4\t2\t2", "16: the project counts 2 resources, but the Workforce"),
        (MSRCP, "4\t3\t2", "4\t20001\t2", "2: the number of resources must be 1 to the limit"),
        (MSRCP, " with Skill Levels", "", "18: a second 'Workforce Module'"),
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
        parse_instance(text.replace(old, new, 1), path=f"a{SUFFIX[text]}")
    assert str(caught.value).startswith(f"a{SUFFIX[text]}:{error}")


@pytest.mark.parametrize("text", SUFFIX, ids=SUFFIX.values())
def test_a_file_that_is_cut_anywhere_is_refused(text):
    for length in range(len(text.partition(";\nUSEFUL")[0].rstrip("*\n"))):
        with pytest.raises(InputError):
            parse_instance(text[:length], path=f"a{SUFFIX[text]}")


@pytest.mark.parametrize(("texts", "path"), [([DZN, MSRCP], None), ([SM, RCP], "a.rcp")])
@given(data=st.data())
def test_a_mutated_file_gives_a_result_or_our_own_error(texts, path, data):
    text, junk = data.draw(st.sampled_from(texts)), st.text("\n\t ,;:|[]=%*-.019eé²", max_size=3)
    for _ in range(data.draw(st.integers(1, 3))):
        at = data.draw(st.integers(0, len(text)))
        text = text[:at] + data.draw(junk) + text[at + data.draw(st.integers(0, 3)) :]
    try:
        instance = parse_instance(decode(text.encode()), path=path)
    except InputError:
        return
    assert parse_instance(format_instance(instance)) == instance


def test_the_writer_gives_the_published_fields(shared):
    def fields(text):
        text = re.sub(r"\s", "", re.sub("%.*", "", text))
        return dict(item.split("=") for item in text.split(";") if item)

    for file in sorted((shared / "teams/mspsp").glob("*/*.dzn"))[::40]:
        ours, theirs = fields(format_instance(read_instance(file))), fields(file.read_text())
        for found in (ours, theirs):  # The relations may come in any order.
            found["pred"] = set(
                zip(*(found.pop(k)[1:-1].split(",") for k in ("pred", "succ")), strict=True)
            )
        assert ours == theirs, file


def test_a_large_instance_is_written_without_the_derived_fields(monkeypatch):
    monkeypatch.setattr(dzn_format, "_MOST_DERIVED_PAIRS", 10)
    text = format_instance(CLEAN)
    assert ("unpred" in text, parse_instance(text)) == (False, CLEAN)


def test_what_dzn_cannot_hold_is_not_written(tmp_path):
    with pytest.raises(InputError, match="needs task IDs 1 to 4"):
        format_instance(CLEAN.renumbered({1: 1, 2: 2, 3: 3, 4: 9}))
    with pytest.raises(InputError, match=r"with teams is written as \.dzn"):
        write_instance(CLEAN, tmp_path / "a.def")
    assert list(tmp_path.iterdir()) == []


LEVELS = MSRCP + "\n\\* Skill Level Requirements Module *\\\n-1\n3 1 2\n5\n-1\n"


def test_levels_are_read_only_when_asked_for_and_are_written_again():
    instance = parse_instance(LEVELS, levels=True)
    assert instance.task(2).skills == ((1, 1), (1, 3), (2, 2))
    assert instance.resource(2).skills == ((1, 1), (2, 5))
    assert instance.basic == parse_instance(LEVELS) == CLEAN
    assert parse_instance(format_instance(instance), levels=True) == instance
    with pytest.raises(InputError, match=r"skill levels is written as \.msrcp"):
        format_instance(instance, ".dzn")


@pytest.mark.parametrize(
    ("old", "new", "error"),
    [
        ("3 1 2", "3 1", "line 31: task 2 has 3 places, but 2 levels"),
        ("3 1 2", "3 2 2", "line 31: no team can do task 2: it needs 2 for Q1:2, Q1:3"),
        ("3 1 2", "3 -1 2", "line 31: task 2 has a negative skill type or level"),
        ("3\t0\n1\t5", "3\t1\n1\t5", "line 19: a level in skill 2, which the Workforce"),
        ("1\t5\n", "1\t500\n", "line 20: resource 2 has the skill level 500"),
        ("Skill Level Req", "Other Req", "the file is cut, or has no skill levels"),
    ],
)
def test_faults_in_the_levels(old, new, error):
    with pytest.raises(InputError, match=error):
        parse_instance(LEVELS.replace(old, new), levels=True)


@pytest.mark.parametrize("path", ["notes.txt", "a.def", "a.dzn", "a.sm", "a.rcp", None])
def test_an_unknown_text_gets_the_formats_that_are_read(path):
    with pytest.raises(InputError, match=r"formats that are read .*def.*dzn.*msrcp.*sm.*rcp"):
        parse_instance("Dear colleague,\nhere are 3 ideas.\n", path=path)


@pytest.mark.parametrize("text", [SM, RCP], ids=SUFFIX.get)
def test_the_classic_formats_under_any_name_and_a_program_gets_the_one_that_came(text):
    for saved in (text, text.lower().replace("\n", " \r\n\r\n"), text.replace(" ", ";")):
        assert parse_instance(saved, path="a" + SUFFIX[text]) == CLASSIC
    instance = parse_instance(text, path="a.txt")
    again = parse_instance(format_instance(instance))
    assert (again, again.format, suffix_of(instance)) == (CLASSIC, SUFFIX[text], SUFFIX[text])
    assert (instance.capacities, suffix_of(CLASSIC)) == ({1: 2, 2: 10}, ".dzn")


def test_the_lines_of_a_patterson_file_wrap_anywhere():
    for text in (RCP.replace(" ", "\n"), RCP.replace("\n", " ")):
        assert parse_instance(text, path="a.rcp") == parse_instance(text) == CLASSIC


def test_a_task_that_requests_nothing_gets_a_resource_that_is_not_written():
    text = RCP.replace("8 2 0", "8 0 0")
    instance = parse_instance(text)
    assert (instance.capacities, "was added" in instance.notes[0]) == ({1: 2, 2: 10, 3: 1}, True)
    assert format_instance(instance).split() == text.split()


def test_the_published_files_are_written_as_they_came(shared):
    for file in (shared / "psplib/patterson").iterdir():
        assert format_instance(read_instance(file)).split() == file.read_text().split()
    with ZipFile(shared / "psplib/psplib.zip") as zipped:
        theirs = zipped.read("j120/j1201_1.sm").decode().splitlines()
    ours = format_instance(parse_instance("\n".join(theirs))).splitlines()
    # The generator's seed and the due date are no part of the problem.
    differing = [k for k, (a, b) in enumerate(zip(ours, theirs, strict=True)) if a != b.rstrip()]
    assert differing == [1, 2, 14]
