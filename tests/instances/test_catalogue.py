import csv
import json
import sys
from dataclasses import replace
from fractions import Fraction
from hashlib import sha256
from pathlib import Path

import pytest

from msrcpsp_instances import (
    InputError,
    catalogue,
    format_instance,
    generate,
    load_instance,
    parse_instance,
)
from msrcpsp_instances.facts import cost_range, critical_path
from msrcpsp_instances.store import expand, locate
from tests.instances import remake_catalogue

STEPS = {"imopse": 1, "samples": 1, "mspsp": 17, "mslib1": 61, "mslib1_levels": 97, "psplib": 41}


@pytest.mark.parametrize(("table", "step"), STEPS.items())
def test_instances_match_their_rows_and_survive_a_rewrite(shared, table, step):
    made = getattr(remake_catalogue, table)(shared, step)
    stored = (remake_catalogue.TABLES / f"{table}.csv").read_text().splitlines()[1::step]
    for (instance, row), line in zip(made, stored, strict=True):
        assert row == line
        assert parse_instance(format_instance(instance), levels=True) == instance


def test_the_sets():
    sizes = {"official": 265, "D36": 36, "d45": 45, "small": 6, "mspsp": 1004, "set-1b": 216}
    sizes |= {"mslib1": 6600, "j30": 480, "J120": 600, "psplib": 2040}
    assert {name: len(catalogue.members(name)) for name in sizes} == sizes
    claims = [entry.claimed_optimal for entry in catalogue.members("mspsp")]
    assert [claims.count(claim) for claim in (True, False, None)] == [478, 232, 294]
    named = {name for entry in catalogue.entries().values() for name in entry.sets}
    assert named == set(catalogue.set_names())
    assert len({entry.fingerprint for entry in catalogue.select(["official", "sample"])}) == 271
    with pytest.raises(InputError, match="there is no set 'd37'; the sets are d36, "):
        catalogue.members("d37")


def test_every_name_is_found_in_a_path_and_none_inside_another():
    for name in [*catalogue.entries()][:1500]:
        assert catalogue.named_in(f"ga_{name.lower()}_run-3/best.sol").name == name
    for path in ("110_3_5_3.sol", "10_3_5_30.sol", "sample_1000/a.sol", generate(10, 3, 5, 3).name):
        assert catalogue.named_in(path) is None


def test_facts_agree_with_the_reference(shared):
    for row in csv.DictReader((shared / "reference/d36.csv").read_text().splitlines()):
        instance = load_instance(row["instance"])
        assert critical_path(instance) == int(row["critical_path"])
        assert cost_range(instance)[0] == Fraction(row["minimum_cost"])


def test_list(msrcpsp):
    lines = msrcpsp("instances", "list").stdout.splitlines()
    assert len(lines) == 1 + 271
    assert lines[-1].split() == ["sample_200", "sample", "200", "20", "130", "15", "yes"]
    row = json.loads(msrcpsp("instances", "list", "10_3_5_3", "--json").stdout)
    assert (row["sets"], row["installed"], len(row["sha256"])) == (["Small", "d45"], False, 64)


def test_show(msrcpsp):
    row = json.loads(msrcpsp("instances", "show", "sample_10", "--json").stdout)
    assert (row["critical_path"], row["assignments"]) == (48, 19)
    assert (row["minimum_cost"], row["maximum_cost"]) == (10410.5, 14473.7)
    # 10! * 3^10 = 214,277,011,200
    assert "solution space  2.14e11" in msrcpsp("instances", "show", "sample_10").stdout
    done = msrcpsp("instances", "show", "100_5_22_15")
    assert (done.returncode, "Run: msrcpsp instances fetch d36" in done.stderr) == (2, True)


def test_instances_with_the_same_content_keep_their_own_names(shared, monkeypatch):
    monkeypatch.setenv("MSRCPSP_DATA", str(shared / "teams/mspsp"))
    last_names = {entry.fingerprint: entry for entry in catalogue.members("mspsp")}
    first = next(e for e in catalogue.members("mspsp") if last_names[e.fingerprint] != e)
    twin = last_names[first.fingerprint]
    instance = load_instance(twin.name)
    assert catalogue.entry_of(instance) == twin
    assert catalogue.entry_of(replace(instance, name="renamed")) == first


def test_validating_without_teams_loads_nothing_of_theirs(command, tmp_path):
    (tmp_path / "own.def").write_text(format_instance(generate(1, 1, 0, 1)))
    (tmp_path / "own.sol").write_text("0 1-1")
    code = """import sys
opened = []
sys.addaudithook(lambda event, args: event == "open" and opened.append(str(args[0])))
from msrcpsp_validator.cli import main
status = main(["own.sol"])
print(status, *opened)"""
    done = command(sys.executable, "-c", code)
    status, *opened = done.stdout.splitlines()[-1].split()
    assert (status, any("imopse.csv" in path for path in opened)) == ("0", True)
    theirs = ("mspsp.csv", "mslib1", "psplib", "rcpsp_formats", "dzn_", "msrcp_format", "minizinc")
    assert [path for path in opened if any(word in path for word in theirs)] == []


@pytest.mark.parametrize(
    ("words", "hint"),
    [
        (("list", "d63"), "did you mean d36?"),
        (("list", "set1a"), "did you mean set-1a?"),
        (("show", "smaple_100"), "did you mean sample_100?"),
        (("show", "MSLIB_Set_4711"), "did you mean MSLIB_Set1_4711?"),
        (("show", "d36"), "d36 is a set of instances"),
        (("show", "bridg.def"), "did you mean bridge.def?"),
    ],
)
def test_a_mistyped_name_gets_the_nearest(msrcpsp, tmp_path, monkeypatch, words, hint):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "bridge.def").touch()
    done = msrcpsp("instances", *words)
    assert (done.returncode, done.stderr.rstrip().endswith(hint)) == (2, True), done.stderr


def test_list_and_show_with_teams_have_no_cost(msrcpsp, shared, monkeypatch):
    monkeypatch.setenv("MSRCPSP_DATA", str(shared / "teams/mspsp"))
    name = "inst_set1a_sf0.5_nc1.5_n20_m10_00"
    done = msrcpsp("instances", "list", name)
    assert (done.stdout.split()[-2:], "Young" in done.stderr) == (["61", "yes"], True)
    shown = msrcpsp("instances", "show", name).stdout
    assert [w in shown for w in ("cost", "Young", "61 hours, as reported")] == [False, True, True]
    row = json.loads(msrcpsp("instances", "show", name, "--json").stdout)
    assert (row["teams"], row["minimum_cost"], row["reported_duration"]) == (True, None, 61)


def test_psplib_is_read_from_its_zip_file_with_its_reported_bounds(msrcpsp, shared, monkeypatch):
    monkeypatch.setenv("MSRCPSP_DATA", str(shared / "psplib"))
    assert sum(entry.claimed_optimal is False for entry in catalogue.members("psplib")) == 354
    shown = msrcpsp("instances", "show", "j609_5").stdout
    assert "85 hours, the best reported, with a reported lower bound of 84" in shown


def test_levels_choose_the_variant_of_a_name_a_set_or_a_file(msrcpsp, shared, monkeypatch):
    monkeypatch.setenv("MSRCPSP_DATA", str(shared / "teams"))
    named = load_instance("MSLIB_Set1_3318_levels")
    for given in ("MSLIB_Set1_3318", locate("MSLIB_Set1_3318")):
        variant, basic = load_instance(given, levels=True), load_instance(given)
        assert (variant, variant.name, variant.notes) == (named, named.name, ())
        assert (basic, basic.name) == (named.basic, named.basic.name)
    assert catalogue.entry_of(replace(named, name="renamed")).reported_duration == 142
    assert catalogue.named_in("ga_MSLIB_Set1_3318_levels_2.sol").name == named.name
    assert catalogue.select(["MSLIB1"], levels=True) == catalogue.members("MSLIB1-levels")
    assert "with skill levels" in msrcpsp("instances", "show", "team_10", "--levels").stdout
    assert "no skill levels" in load_instance("team_40", levels=True).notes[0]


def test_wildcards_sets_and_lists_as_arguments(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "own").mkdir()
    for name in ("own/a b.def", "own/c.def", "own/notes.txt"):
        (tmp_path / name).touch()
    (tmp_path / "own/list").write_text("# Mine\nsample_1?  # two\n\na b.def\nsample_10\n")
    (tmp_path / "bad").write_text("sample_10\nsmaple_15\n")
    assert expand(["J30?_1"]) == [f"j30{k}_1" for k in range(1, 10)]
    assert expand(["MSLIB_Set1_3318*", "team_1*s"]) == ["MSLIB_Set1_3318", "team_10_levels"]
    assert expand(["sample-psplib", "x.def"]) == ["rcpsp_10", "rcpsp_30", "x.def"]
    assert [Path(file).name for file in expand(["own/*"])] == ["a b.def", "c.def"]
    assert expand(["@own/list"]) == ["sample_10", "sample_15", str(Path("own/a b.def"))]
    for word, error in [
        ("j31*", "no name in the catalogue matches"),
        ("@bad", "bad:2: smaple_15: .* did you mean sample_15"),
        ("@own/notes.txt", "names no instance"),
        ("@none", "cannot read it"),
    ]:
        with pytest.raises(InputError, match=error):
            expand([word])


def test_a_subset_never_changes():
    frozen = {
        "d36-fronts": "05ad2134",
        "harder": "deb4dc45",
        "mspsp-41": "ed3b0b60",
        "teams-hard": "7df75224",
    }
    for name in catalogue.subset_names():
        names = " ".join(entry.name for entry in catalogue.members(name))
        assert sha256(names.encode()).hexdigest()[:8] == frozen.pop(name)
    assert not frozen
