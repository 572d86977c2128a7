"""A paper's table against its supplement. sample_10 has the optimum 66 hours, at cost 12381.7."""

from pathlib import Path
from zipfile import ZipFile

import pytest

from msrcpsp_instances import generate, write_instance
from msrcpsp_validator import format_schedule
from msrcpsp_validator.records import record_for
from tests.validator.helpers import schedule_for


@pytest.fixture
def claims(validator, good):
    """The zip has the record, and a schedule of 79 hours at cost 12443.3."""
    with ZipFile("paper.zip", "w") as paper:
        paper.writestr("ga/sample_10.sol", good.read_text())
        paper.writestr("aco/sample_10.sol", format_schedule(record_for("sample_10").schedule))

    def run(table, *words, files=("paper.zip",)):
        Path("table.csv").write_bytes(table if isinstance(table, bytes) else table.encode())
        done = validator(*files, "--claims", "table.csv", "--json", *words)
        done.claims = [row for row in done.rows if "claim" in row]
        done.verdicts = [row["verdict"] for row in done.claims]
        return done

    return run


@pytest.mark.parametrize(
    ("column", "figure", "verdict"),
    [
        ("makespan", "66", "backed"),
        ("Duration [h]", "66.0", "backed"),
        ("best", "67", "beaten"),
        ("C_max", "65", "short"),
        ("cost", "12381.7", "backed"),
        ("cost", "12382", "backed"),
        ("cost", "1.24E+04", "backed"),
        ("cost", "12381", "short"),
        ("cost", "12381.66", "short"),
        ("bestCost", "12381.8", "beaten"),
        ("mean", "72.5", "backed"),
        ("avg. duration", "73", "backed"),
        ("mean best", "72.4", "short"),
        ("mean cost", "12412.50", "backed"),
        ("GA makespan", "79", "backed"),
        ("GA makespan", "66", "short"),
        ("GA mean", "80", "missing"),
    ],
)
def test_each_verdict_and_its_status(claims, column, figure, verdict):
    done = claims(f"instance,{column}\nsample_10,{figure}\n")
    assert done.verdicts == [verdict]
    assert done.returncode == (0 if verdict in ("backed", "beaten") else 1)
    assert f"'{column}' as the" in done.stderr


@pytest.mark.parametrize(
    "table",
    [
        "Instance;Best duration;Std;Mean cost;Time (s)\r\nsample_10;66;6,5;12412,5;3,2\r\n",
        "Table 3\n\nNo.,Name,BKS,Best,Avg cost\n1,sample_10.def,60,66*,12412.5\n,Average,,66,\n",
        'instance,min,mean cost,gap %\nSAMPLE_10,**66**,"12,412.50 ± 30.8",0\n',
        "name\tbest\tmean cost\nsample\\_10\t$\\textbf{66}$\t12 412,5 (30,8)\n".encode("utf-16"),
        ",Duration,,Cost,\nInstance,best,worst,max,mean\nsample_10,66,79,12443.3,12412.5\n",
        'instance;best;mean cost\nsample_10;66;"12.412,5"\nsample_15;–;n/a\n'.encode("cp1252"),
        "instance,best,mean cost,instance,best,mean cost\nsample_10,66,,sample_10,,12412.5\n",
    ],
)
def test_tables_as_papers_have_them(claims, table):
    done = claims(table)
    read = [(row["statistic"], row["quantity"], row["claim"]) for row in done.claims]
    assert read == [("best", "duration", 66), ("mean", "cost", 12412.5)], done.stderr
    assert done.returncode == 0


@pytest.mark.parametrize(
    ("table", "error"),
    [
        ("", "table.csv:1: expected a header"),
        ("sample_10,66\n", "table.csv:1: expected a header above"),
        ("instance,best\n", "no results"),
        ("instance,fitness\nsample_10,0.4\n", "no column is named duration"),
        ("instance,best\nsample_10,66\nsample_15,#DIV/0!\n", "table.csv:3: expected a duration"),
        ("instance;cost\nsample_10;12,382\n", "table.csv:2: '12,382' is ambiguous"),
        ("instance,best\nsample_10,-\n", "no figure"),
        ("instance,best\nsample_10,66\nsample_15,70,5\n", "table.csv:3: expected 2 fields"),
    ],
)
def test_a_table_that_cannot_be_read_stops_the_call(claims, table, error):
    done = claims(table)
    assert (done.returncode, done.stdout, error in done.stderr) == (2, "", True), done.stderr


def test_columns_can_be_chosen_and_a_row_may_name_its_method(claims):
    table = "instance,Ours,rival best\nsample_10,66,60\n"
    assert claims(table).verdicts == ["short"]
    assert claims(table, "--claims-column", "ours").verdicts == ["backed"]
    assert claims(table, "--claims-column", "theirs").returncode == 2
    done = claims("instance,method,makespan\nsample_10,ACO,66\n,GA,66\n")
    assert done.verdicts == ["backed", "short"]


def test_a_duration_and_its_cost_are_claimed_of_one_schedule(claims):
    assert claims("instance,duration,cost\nsample_10,79,12443.3\n").verdicts == ["backed"] * 2
    with ZipFile("paper.zip", "a") as paper:
        cheapest = record_for("sample_10", "co")
        paper.writestr("sample_10.sol", format_schedule(cheapest.schedule))
    row = f"sample_10,66,{float(cheapest.scores.cost)}\n"
    done = claims(f"instance,duration,cost\n{row}")
    assert (done.verdicts, done.claims[1]["impossible"]) == (["backed", "short"], True)
    done = claims(f"instance,best duration,best cost\n{row}")
    assert (done.verdicts, done.claims[1]["impossible"]) == (["backed"] * 2, False)
    assert "no one schedule has both" in done.claims[1]["message"]


def test_bounds_and_records_speak_with_no_schedule_at_all(claims, validator, monkeypatch):
    known = record_for("sample_15")
    worse = known._replace(scores=known.scores._replace(duration=known.scores.duration + 5))
    monkeypatch.setattr(
        "msrcpsp_validator.claims.record_for",
        lambda instance: worse if instance.name == "sample_15" else record_for(instance),
    )
    rows = ["sample_10,65", "sample_10,66", f"sample_15,{known.scores.duration}", "sampel_10,9"]
    done = claims("\n".join(["instance,makespan", *rows, "100_5_22_15,1"]), files=())
    assert (done.returncode, done.verdicts) == (1, ["missing"] * 5)
    flags = [(row["impossible"], row["new_record"]) for row in done.claims[:3]]
    assert flags == [(True, False), (False, False), (False, True)]
    assert "did you mean sample_10" in done.claims[3]["message"]
    lacking = done.claims[4]
    assert ("Download https://" in lacking["message"], lacking["impossible"]) == (True, False)
    assert "impossible by the record's certificate, if" in lacking["message"]
    text = validator("--claims", "table.csv").stdout
    assert "impossible: below the proven bound, 66" in text
    assert text.endswith("5 claims: 5 missing; 1 impossible; 1 better than the record\n")


def test_an_infeasible_schedule_backs_nothing(claims, broken):
    done = claims("instance,best\nsample_10,999\n", files=[broken])
    assert (done.verdicts, "infeasible" in done.claims[0]["message"]) == (["missing"], True)


def test_an_easier_instance_under_an_official_name_backs_nothing(claims):
    easy = generate(4, 2, 0, 1)
    for name in ("sample_15", "plant"):
        write_instance(easy, f"{name}.def")
        with ZipFile("paper.zip", "a") as paper:
            paper.write(f"{name}.def")
            paper.writestr(f"{name}.sol", format_schedule(schedule_for(easy)))
    done = claims("instance,best\nsample_15,9999\nplant,9999\nplant,1\n")
    assert done.verdicts == ["missing", "beaten", "short"]
    assert "other content" in done.claims[0]["message"]
    assert done.claims[2]["impossible"]
    assert "paper.zip/sample_15.def has the name of the catalogue's sample_15" in done.stderr


def test_the_table_may_lie_in_the_zip(claims, validator):
    with ZipFile("paper.zip", "a") as paper:
        paper.writestr("results.csv", "instance,best\nsample_10,66\n")
    done = validator("paper.zip", "--claims", "paper.zip/results.csv")
    assert (done.returncode, done.stdout.splitlines()[-1]) == (0, "1 claim: 1 backed")


def test_teams_have_no_cost_to_claim(claims):
    assert claims("instance,cost\nteam_10,5\n").verdicts == ["missing"]


@pytest.mark.parametrize(("stated", "status"), [(79, 0), (60, 1), (90, 0)])
def test_a_value_in_a_schedules_own_file_is_a_claim(claims, validator, good, stated, status):
    text = good.read_text()
    Path("sample_10.sol").write_text(f"{text}Duration: {stated}\n")
    for files in (["sample_10.sol"], ["sample_10.sol", "paper.zip"]):
        alone = validator(*files)
        assert (alone.returncode, "a false duration" in alone.stdout) == (0, stated != 79)
    done = claims("instance,best\nsample_10,79\n", files=["sample_10.sol"])
    false = [(value["stated"], value["found"]) for value in done.rows[0]["false_values"]]
    assert (done.returncode, false) == (status, [] if stated == 79 else [(stated, 79)])
