import os
import shutil
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import pytest

from msrcpsp_instances import load_instance, write_instance
from msrcpsp_instances.files.writing import STAGING
from msrcpsp_validator import read_schedule, validate
from msrcpsp_validator.command import expand_wildcards


def test_a_feasible_schedule(validator, good):
    done = validator(good, "--weight", "0,25")
    assert (done.returncode, done.stderr) == (0, "")
    assert "sol: feasible\n  instance    sample_10 (named in the schedule's path" in done.stdout
    assert all(words in done.stdout for words in ("79 hours", "12443.3", "0.25"))
    [row] = validator(good, "--json").rows
    expected = {"file": str(good), "instance": "sample_10", "found_by": "name", "feasible": True}
    expected |= {"duration": 79, "first_hour": 0, "cost": 12443.3, "cost_exact": "12443.3"}
    expected |= {"weight": 1, "evaluation": 79 / 175, "violations": [], "notes": []}
    assert expected.items() <= row.items()


def test_an_infeasible_schedule_has_every_violation_and_no_score(validator, broken):
    done = validator(broken)
    assert done.returncode == 1
    assert "line 2: task 3 needs Q0:2, but resource 2 has only Q0:0" in done.stdout
    assert not {"duration", "cost", "evaluation"} & set(done.stdout.split())
    [row] = validator(broken, "--json").rows
    assert [row[key] for key in ("duration", "cost", "evaluation", "gap")] == [None] * 4
    violations = validate(load_instance("sample_10"), read_schedule(broken)).violations
    assert row["violations"] == [
        v._asdict() | {"capable_resources": v.capable_resources and list(v.capable_resources)}
        for v in violations
    ]


def test_long_lists_are_cut_on_screen_by_kind_and_whole_in_json(validator):
    Path("sample_10.sol").write_text("0 " + " ".join(f"1-{k}" for k in range(2, 2511)))
    done = validator("sample_10.sol")
    assert len(done.stdout.splitlines()) < 45
    assert "and 2490 more; --json lists them all" in done.stdout
    assert "task 1 is missing" in done.stdout
    [row] = validator("sample_10.sol", "--json").rows
    assert sum(v["kind"] == "unknown" for v in row["violations"]) == 2500


def test_one_bad_file_does_not_stop_the_rest_and_the_highest_status_wins(validator, good, broken):
    assert validator(broken, good).returncode == 1
    done = validator("absent.sol", broken, "--json", good)
    assert done.returncode == 2
    assert [row.get("feasible") for row in done.rows] == [None, False, True]
    error = "absent.sol: cannot read it: no such file or directory"
    assert done.rows[0] == {"file": "absent.sol", "error": error}


def test_a_folder_gives_a_plain_table_in_natural_order(validator, good, broken):
    Path("sample_10/deep").mkdir(parents=True)
    for name in ("10.sol", "9.SOL", "deep/1.sol", "._9.sol"):
        shutil.copy(broken if name == "9.SOL" else good, f"sample_10/{name}")
    Path("sample_10/bad.sol").write_text("what?")
    done = validator("sample_10")
    _, *rows, total = done.stdout.splitlines()
    assert [Path(row.split()[0]).name for row in rows] == ["9.SOL", "10.sol", "bad.sol", "1.sol"]
    assert rows[1].split()[1:7] == ["sample_10", "name", "feasible", "79", "12443.3", "0.451429"]
    assert total.startswith("4 files: 2 feasible, 1 infeasible, 1 not validated")
    assert "bad.sol:1: expected a whole hour" in done.stderr
    assert done.returncode == 2


def test_notes_of_many_files_are_grouped(validator, good):
    write_instance(load_instance("sample_10"), "sample_15.def")
    done = validator(good, good, "--instance", "sample_15.def")
    assert done.stderr.count("but other content") == 1
    assert "and 1 more" in done.stderr


@pytest.mark.parametrize(
    ("words", "error"),
    [
        (["."], "the folder holds no .sol file"),
        (["a.def", "--instance", "GOOD"], "are the arguments swapped?"),
        (["a.def", "GOOD"], "The instance goes after --instance"),
        (["GOOD", "--instance", "nothing"], "neither a file nor a catalogue name"),
        (["GOOD", "--instance", "10_3_5_3"], "msrcpsp instances fetch Small"),
        (["GOOD", "--weight", "2"], "a number from 0 to 1"),
        (["GOOD", "--weight", "1", "--mode", "do"], "not allowed with"),
        (["GOOD", "--what"], "unrecognized arguments"),
        (["x" * 5000], "cannot read it"),
        (["GOOD", "--certificate", "a.json"], "not a certificate"),
        (["GOOD", "--weight", "five"], "five is a mode, not a weight"),
    ],
)
def test_what_cannot_be_judged(validator, good, words, error):
    write_instance(load_instance("sample_10"), "a.def")
    Path("a.json").write_text('{"format": "other"}')
    done = validator(*(good if word == "GOOD" else word for word in words))
    assert (done.returncode, error in done.stderr) == (2, True), done.stderr


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
@pytest.mark.parametrize("columns", [200, 80])
def test_a_terminal_gets_a_rich_table_in_which_names_stay_text(tmp_path, good, columns):
    name = "[red]\x1b[2Jsample_10 sample_10.sol"
    shutil.copy(good, tmp_path / name)
    ours, theirs = os.openpty()
    env = os.environ | {"COLUMNS": str(columns), "TERM": "xterm", "PYTHONUTF8": "1"}
    subprocess.run(
        ["msrcpsp-validate", name, name], cwd=tmp_path, stdout=theirs, env=env, check=True
    )
    os.close(theirs)
    received = b""
    with os.fdopen(ours, "rb", 0) as terminal, suppress(OSError):  # Linux ends it with an error.
        while chunk := terminal.read(4096):
            received += chunk
    screen = received.decode()
    assert "[red]\\x1b[2Jsample_10" in screen
    assert "─" in screen
    assert ("sample_10.sol\r\n" in screen) == (columns == 80)


def test_start_up_loads_no_heavy_library_and_no_other_mode(command, good):
    done = command(sys.executable, "-X", "importtime", shutil.which("msrcpsp-validate"), good)
    loaded = {line.split("|")[-1].strip() for line in done.stderr.splitlines()}
    assert "msrcpsp_validator.checks" in loaded
    assert "msrcpsp_validator.five" not in loaded
    assert not loaded & {"numpy", "numba", "scipy", "rich", "pooch", "msrcpsp_bench"}


def test_wildcards_are_expanded_as_a_shell_would(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("b[1].sol", "a.sol", "a.def"):
        Path(name).touch()
    assert expand_wildcards("*.sol") == ["a.sol", "b[1].sol"]
    assert expand_wildcards("b[1].so?") == ["b[1].sol"]
    assert all(expand_wildcards(word) == [word] for word in ("none*", "--mode=*"))


def test_the_help_ends_with_an_example(validator):
    assert validator("--help").stdout.splitlines()[-1].startswith("  msrcpsp-validate best.sol")


def test_a_folder_whose_update_was_killed_is_restored_first(validator, good):
    (staging := Path("sample_10", STAGING)).mkdir(parents=True)
    shutil.copy(good, staging / "0.old")
    (staging / "journal").write_text('{"a.sol": null}')
    [row] = validator("sample_10", "--json").rows
    assert (Path(row["file"]).name, row["feasible"]) == ("a.sol", True)
    staging.mkdir()
    (staging / "journal").write_text("damaged")
    error, row = validator("sample_10", "--json").rows
    assert ("an update is prepared here" in error["error"], row["feasible"]) == (True, True)
