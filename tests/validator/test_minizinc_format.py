"""MiniZinc's data and output are read as MiniZinc itself reads and writes them."""

import json
import shutil
import subprocess

import pytest

from msrcpsp_instances import InputError, parse_instance
from msrcpsp_validator import parse_schedule, validate

DZN = """\
nActs = 4;
dur = [0, 3, 2, 0];
nSkills = 2;
sreq = [| 0,0 | 1,1 | 0,1 | 0,0 |];
nResources = 2;
mastery = [| true,false | true,true |];
nPrecs = 3;
pred = [1, 2, 3];
succ = [2, 3, 4];
"""
BARN = parse_instance(DZN)
JSON = {
    "nActs": 4,
    "dur": [0, 3, 2, 0],
    "nSkills": 2,
    "sreq": [[0, 0], [1, 1], [0, 1], [0, 0]],
    "nResources": 2,
    "mastery": [[True, False], [True, True]],
    "nPrecs": 3,
    "pred": [1, 2, 3],
    "succ": [2, 3, 4],
}
SREQ = "[| 0,0 | 1,1 | 0,1 | 0,0 |]"
SPELLINGS = [
    'name = "50% skills";\n' + DZN,
    'name = "barn; \\"small\\" /* dur = [1];";\n' + DZN,
    '% rows: TaskID, and ResourceID in "mastery\n' + DZN,
    DZN.replace("nActs", "'nActs'"),
    DZN.replace("[0, 3, 2, 0]", "[1: 0, 2: 3, 3: 2, 4: 0]"),
    DZN.replace("[0, 3, 2, 0]", "[1: 0, 3, 2, 0]"),
    DZN.replace("[0, 3, 2, 0]", "[2: 3, 1: 0, 4: 0, 3: 2]"),
    DZN.replace("[0, 3, 2, 0]", "[0, 3] ++ [2, 0]"),
    DZN.replace("[1, 2, 3]", "1..3"),
    DZN.replace(SREQ, "[| 1: 2: | 1: 0,0 | 2: 1,1 | 3: 0,1 | 4: 0,0 |]"),
    DZN.replace(SREQ, "[(1,1):0, (1,2):0, (2,1):1, (2,2):1, (3,2):1, (3,1):0, (4,1):0, (4,2):0]"),
    json.dumps({"name": "50%; // [", **JSON}, indent=1),
]
MODEL = """\
int: nActs; int: nSkills; int: nResources; int: nPrecs;
set of int: A = 1..nActs; set of int: S = 1..nSkills; set of int: R = 1..nResources;
array[A] of int: dur; array[A, S] of int: sreq; array[R, S] of bool: mastery;
array[1..nPrecs] of int: pred; array[1..nPrecs] of int: succ;
array[A] of var 0..sum(dur): start;
array[A, R] of var bool: assign;
array[A, R, S] of var bool: contrib;
constraint forall(p in 1..nPrecs)(start[pred[p]] + dur[pred[p]] <= start[succ[p]]);
constraint forall(a in A, s in S)(sum(r in R)(contrib[a, r, s]) = sreq[a, s]);
constraint forall(a in A, r in R)(sum(s in S)(contrib[a, r, s]) = assign[a, r]);
constraint forall(a in A, r in R, s in S)(contrib[a, r, s] -> mastery[r, s]);
solve minimize start[nActs];
"""
SOLUTION = {"start": [0, 0, 3, 5], "assign": [[False] * 2, [True] * 2, [False, True], [False] * 2]}
PRINTED = "makespan = 5\nstart times = [0, 0, 3, 5]\nassignment = [0, 0, 1, 1, 0, 1, 0, 0]\n"
STREAM = json.dumps({"type": "solution", "output": {"default": PRINTED, "raw": PRINTED}}) + "\n"


@pytest.fixture
def minizinc(tmp_path):
    if not shutil.which("minizinc"):
        pytest.skip("MiniZinc is not installed")

    def run(data, *options):
        file = tmp_path / ("barn.json" if data.startswith("{") else "barn.dzn")
        file.write_text(data)
        (tmp_path / "teams.mzn").write_text(MODEL + ("string: name;" if "name" in data else ""))
        words = ["minizinc", tmp_path / "teams.mzn", file, *options]
        return subprocess.run(words, capture_output=True, text=True, check=True).stdout

    return run


@pytest.mark.parametrize("text", SPELLINGS, ids=range(len(SPELLINGS)))
def test_each_spelling_is_the_same_instance_to_us_and_to_minizinc(text, request):
    assert parse_instance(text) == BARN
    log = request.getfixturevalue("minizinc")(text)
    assert validate(BARN, parse_schedule(log)).scores.duration == 5


@pytest.mark.parametrize(
    "options",
    [
        "--output-mode json --statistics --output-objective",
        "--json-stream --all-solutions",
        "--json-stream --output-mode json --output-time",
    ],
)
def test_each_output_mode_of_minizinc(minizinc, options):
    assert validate(BARN, parse_schedule(minizinc(DZN, *options.split()))).scores.duration == 5


def test_json_output_also_without_minizinc_at_hand():
    whole = json.dumps(SOLUTION, indent=1) + "\n----------\n==========\n"
    status = '{"type": "status", "status": "OPTIMAL_SOLUTION"}\n'
    for text in (whole, STREAM + status, STREAM + STREAM[:-30]):
        assert validate(BARN, parse_schedule(text)).scores.duration == 5


@pytest.mark.parametrize(
    ("text", "error"),
    [
        (DZN.replace("[0, 3, 2, 0]", "[1: 0, 2: 3, 2: 2, 4: 0]"), "line 2: dur: its indices"),
        (DZN.replace("[0, 3, 2, 0]", "[1: 0, 2: 3, 2, 0]"), "line 2: dur: its indices"),
        (DZN.replace(SREQ, "[| 1: 0,0 | 3: 0,1 | 2: 1,1 | 4: 0,0 |]"), "line 4: sreq: the indices"),
        (DZN.replace(SREQ, "[| 2: 1: | 0,0 | 1,1 | 1,0 | 0,0 |]"), "line 4: sreq: the indices"),
        (json.dumps(JSON, indent=1)[:90], "the JSON is damaged or cut"),
        (json.dumps(JSON, indent=1).replace("  3,", "  3.5,", 1), "line 5: dur: expected a whole"),
        (json.dumps(JSON | {"sreq": [[0, 0, 1], [1], [0, 1], [0, 0]]}), "a row has 3 values"),
    ],
    ids=range(7),
)
def test_damaged_data(text, error):
    with pytest.raises(InputError, match=error):
        parse_instance(text)


@pytest.mark.parametrize(
    "banner",
    ["=====Schedule=====", "=====RESULT=====", "start = [0, 23, 0]", "start = [0]\nassign = [1]"],
)
@pytest.mark.parametrize("header", [0, 1])
def test_a_banner_above_the_rows_of_a_schedule_makes_no_log(good, banner, header):
    rows = good.read_text().splitlines()[header:]
    assert validate("sample_10", parse_schedule("\n".join([banner, *rows]))).scores.duration == 79
