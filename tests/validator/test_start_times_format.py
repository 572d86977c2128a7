"""Start times are a schedule where every resource has one skill; a file may state its scores."""

from fractions import Fraction

import pytest

from msrcpsp_instances import InputError, load_instance
from msrcpsp_validator import format_schedule, parse_schedule, validate
from msrcpsp_validator.teams import staffed
from tests.validator.helpers import SHED

STARTS = [0, 2, 0, 2, 6]
PAIRS = list(enumerate(STARTS, 1))


def lines(form, pairs=PAIRS):
    return "".join(form.format(*pair) + "\n" for pair in pairs)


@pytest.mark.parametrize(
    "text",
    [
        "task,start\n" + lines("{},{}"),
        "Job ID;Start time;note\n" + lines("{};{};x", PAIRS[1:4]) + "Makespan;6\n",
        "task,start\n" + lines("{},{}", enumerate(STARTS)),
        "activity,start,end\n0,2,5\n1,0,2\n2,2,6\n",
        "Solved\njob  start time  finish\n---\n2  2  5\n3  0  2\n4  2  6\nmakespan: 6 in all\n",
        "| task | start |\n|---|---|\n" + lines("| {} | {} |"),
        "s = [0, 2, 0, 2, 6];\nobjective = 6;\n----------\n==========\n",
        "start = [0: 0, 1: 2, 2: 0, 3: 2, 4: 6];\n----------\n",
        "starts: [0, 0, 3, 5, 9]\nstarts: [0, 2, 0, 2, 6]\n",
        "start: 12:30\ns = 4\nmakespan: 6 hours\nstart = [0, 2, 0, 2, 6]",
        "start_times = [0. 2. 0.\n 2. 6.]",
        '{"instance": "shed", "makespan": 6, "start": [0, 2, 0, 2, 6]}',
        "Makespan 6\nStart times: 0 2 0 2 6\n",
        "[2, 0, 2]",
        "[0 2 0\n 2 6]",
        "6\n0 2 0 2 6\n",
        "0,2,0,2,6",
        lines("{1}"),
        lines("{} {}"),
        lines("{}: {}"),
        lines("Job {} starts at {}"),
        lines("task {}: start={}, on R1"),
        lines("S[{}] = {}.0"),
        "S_1:0;S_2:2;S_3:0;S_4:2;S_5:6;",
        str(dict(PAIRS)),
        str({task: {"start_time": start, "end_time": 9} for task, start in PAIRS}),
        str([{"task": task, "start": start} for task, start in PAIRS]).replace("'", '"'),
    ],
    ids=lambda text: text[:16],
)
def test_the_forms_in_which_solvers_print_start_times(text):
    schedule = parse_schedule(text)
    assert validate(SHED, schedule).scores[1:] == (6, 0)
    assert staffed(SHED, schedule).start_times(SHED) == STARTS
    assert parse_schedule(format_schedule(schedule)) == schedule


def test_an_instance_in_place_of_start_times_is_called_so():
    with pytest.raises(InputError, match=r"this is an instance \(.rcp\)"):
        parse_schedule("3 1\n3\n0 0 1 2\n3 2 1 3\n0 0 0\n")


@pytest.mark.parametrize(
    ("remark", "false"),
    [
        ("Duration: 79", []),
        ("Duration: 48", ["duration of 48, which is false: it is 79"]),
        ("# makespan = 80 hours", ["duration of 80, which is false: it is 79"]),
        ("Total duration (h);48;", ["duration of 48, which is false: it is 79"]),
        ("Best makespan: 90\nBest makespan: 79", []),
        ("Duration 79 cost {cost:.0f}", []),
        ("Duration 79, cost: 100.5", ["cost of 100.5, which is false: it is {cost}"]),
        ("Run duration: 3\nDuration: 3.5 s\nmean cost 7\nlower bound on makespan 48", []),
        ("Duration: 0:03:20\nCost: 12,000\nCost: 12 000", []),
    ],
)
def test_a_false_score_in_a_file_is_called_false_and_fails_nothing(good, remark, false):
    text = good.read_text()
    cost = float(validate("sample_10", parse_schedule(text)).scores.cost)
    verdict = validate("sample_10", parse_schedule(text + remark.format(cost=cost)))
    line = text.count("\n") + 1
    assert verdict.feasible
    assert [note for note in verdict.notes if "false" in note] == [
        f"line {line} states a {words.format(cost=cost)}" for words in false
    ]


def test_a_stated_score_travels_as_a_value():
    for text in ("task,start\n2,2\nmakespan,5\n", "s = [0, 2];\n\nmakespan = 5;\n----------\n"):
        assert parse_schedule(text).claims == (("duration", Fraction(5), 0, 3),)


def test_names_and_modes_do_for_an_instance_and_an_objective(good):
    schedule = parse_schedule(good.read_text())
    instance = load_instance("sample_10")
    assert validate("sample_10", schedule, "co") == validate(instance, schedule, 0)
    with pytest.raises(InputError, match="schedule must be a Schedule"):
        validate("sample_10", "sample_10.sol")
