"""The records pages: their figures, their files, and the cache of checks behind them."""

import csv
import functools
import html
import os
import re
import shlex
import shutil
import sys
import zipfile
from dataclasses import replace

import pytest

from msrcpsp_bench.board.ranking.model import Standings
from msrcpsp_bench.site import build_site
from msrcpsp_bench.site.records import __main__ as refresh
from msrcpsp_bench.site.records import check_cache, checks
from msrcpsp_bench.site.records import record_sets as sets
from msrcpsp_bench.site.records.check_cache import CheckCache, record_files
from msrcpsp_bench.site.records.checks import ScheduleFigures, check
from msrcpsp_bench.site.records.tables import of_libraries, of_set
from msrcpsp_instances import catalogue
from msrcpsp_instances.store import installed_path
from msrcpsp_validator import Scores, records
from tests.site.conftest import only_records_of

REMEDY = "run `python -m msrcpsp_bench.site.records`"
NO_BOARD = Standings("", (), {}, ())


def figures_of(site):
    with (site / "tables/records.csv").open(encoding="utf-8") as file:
        return {(row["instance"], row["mode"]): row for row in csv.DictReader(file)}


def text_of(file):
    return html.unescape(re.sub("<[^<>]*>", "", file.read_text("utf-8")))


def test_every_shipped_record_was_checked_as_it_is_now():
    cache = CheckCache()
    assert [file.key for file in record_files() if not cache.get(file)] == [], REMEDY


def test_the_cache_agrees_with_a_new_check_of_each_set_and_mode(shared, monkeypatch):
    monkeypatch.setenv("MSRCPSP_DATA", f"{shared}/imopse{os.pathsep}{shared}/teams/mspsp")
    cache, smallest = CheckCache(), {}
    for file in sorted(record_files(), key=lambda file: -file.path.stat().st_size):
        smallest[file.entries[0].sets[0], file.mode] = file
    for file in smallest.values():
        if installed_path(entry := file.entries[0]):
            found = check(entry, file.mode)
            assert cache.get(file)[entry.name] == pytest.approx(found), REMEDY


@pytest.fixture
def cache(tmp_path, monkeypatch):
    """Of one sample's records, checked now, in place of the shipped one."""
    monkeypatch.setattr(check_cache, "CACHE", tmp_path / "cache.json")
    assert refresh.main(["sample_10", "--cache", str(check_cache.CACHE)]) == 0
    return check_cache.CACHE


def vouched():
    cache = CheckCache()
    return [file.mode for file in record_files() if cache.get(file)]


def test_a_changed_record_loses_its_figures_and_so_does_its_front(cache, tmp_path, monkeypatch):
    for mode in ("do", "bo", "co", "pareto"):
        (tmp_path / mode).mkdir()
        shutil.copy(records.FOLDER / mode / "sample_10.json", tmp_path / mode)
    monkeypatch.setattr(records, "FOLDER", tmp_path)
    with (tmp_path / "bo/sample_10.json").open("a") as file:
        file.write(" ")
    assert vouched() == ["do", "co"]


@pytest.mark.parametrize(
    ("edited", "holds"),
    [
        ("msrcpsp_validator/certificates/states.py", False),
        ("msrcpsp_validator/checks.py", False),
        ("msrcpsp_instances/model.py", False),
        ("msrcpsp_validator/cli.py", True),
    ],
)
def test_nothing_is_vouched_for_once_the_checker_has_changed(
    cache, edited, holds, tmp_path, monkeypatch
):
    package = sys.modules[name := edited.partition("/")[0]]
    ignored = shutil.ignore_patterns("best_known", "__pycache__")
    shutil.copytree(package.__path__[0], tmp_path / name, ignore=ignored)
    (tmp_path / edited).write_bytes((tmp_path / edited).read_bytes() + b"LIMIT = 0\n")
    monkeypatch.setattr(package, "__path__", [str(tmp_path / name)])
    monkeypatch.setattr(check_cache, "checker", functools.cache(check_cache.checker.__wrapped__))
    assert len(vouched()) == (5 if holds else 0)


def test_a_new_checker_of_proofs_gives_the_same_figures_without_the_fronts_schedules(
    cache, monkeypatch
):
    before = cache.read_text("utf-8")
    cache.write_text(before.replace(check_cache.checker()["proofs"], "another"), "utf-8")
    assert vouched() == []
    for name in ("schedules_of", "five_front"):
        monkeypatch.delattr(checks, name)
    assert refresh.main(["sample_10", "--cache", str(cache)]) == 0
    assert cache.read_text("utf-8") == before


def test_refreshing_checks_what_is_installed_and_names_what_is_not(tmp_path, capsys):
    path = tmp_path / "cache.json"
    assert refresh.main(["sample-teams", "Small", "--cache", str(path)]) == 2
    assert "msrcpsp instances fetch Small" in capsys.readouterr().err
    cache = CheckCache(path)
    assert [file.key for file in record_files() if cache.get(file)] == ["teams/sample-teams.zip"]


def test_a_build_says_which_records_it_checked_which_were_checked_and_which_nobody_did(
    cache, tmp_path, capsys
):
    with only_records_of("sample", "d36", "set-2c"):
        build_site(NO_BOARD, site := tmp_path / "site")
    assert "records are shown without figures" in capsys.readouterr().err
    figures = figures_of(site)
    earlier = {key for key, row in figures.items() if row["checked_in_this_build"] == "False"}
    assert earlier == {("sample_10", "pareto"), ("sample_10", "five")}
    assert all(catalogue.by_name(name).bundled for name, _ in figures)
    text = text_of(site / "records/sample-five.html")
    assert "Those of 1 were recomputed when the toolkit was packaged" in text
    text = text_of(site / "records/d36-bo.html")
    assert "36 records have no figures" in text
    assert "msrcpsp instances fetch d36\nmsrcpsp records d36 --mode bo --export best" in text
    assert "Download" not in text
    assert all("sample" in file.name for file in site.glob("records/*.zip"))


def record_set(entry, *figures):
    """Each of the figures is a duration, its bound and its long proof's."""
    found = (ScheduleFigures.of(h, bound, Scores(h, h, 0), long) for h, bound, long in figures)
    rows = (sets.RecordRow(entry, own, True) for own in found)
    return sets.RecordSet(entry.sets[0], "do", (), tuple(rows), False)


def cells(table, title):
    place = [column.title for column in table.columns].index(title)
    return [row[place].text for row in table.rows]


def test_a_long_proof_is_counted_apart_and_enters_no_bound():
    entry = catalogue.members("set-1a")[0]
    own = record_set(entry, (50, 50, None), (50, 40, 50), (50, 49, None), (50, 45, 48))
    counts = [cells(of_libraries([own]), title) for title in ("Proven", "By a long proof", "Open")]
    assert counts == [["1"], ["1"], ["2"]]
    table = of_set(own, ())
    assert cells(table, "Bound") == ["45", "49", "40", "50"]
    assert cells(table, "Long proof's bound") == ["48", "–", "50", "–"]
    assert [row[2].style for row in table.rows] == ["", "", "", "optimal"]
    assert any("has not checked" in note for note in table.notes)


@pytest.mark.parametrize(
    ("value", "bound", "remark"),
    [
        (0, 0, ""),
        (1, -1, ", ours is 1 h longer"),
        (-2, -2, ", ours is 2 h shorter"),
        (2, 1, ", theirs is below our bound"),
    ],
)
def test_a_remark_says_whose_schedule_is_longer(value, bound, remark):
    entry = next(entry for entry in catalogue.members("set-1a") if entry.claimed_optimal)
    theirs = entry.reported_duration
    table = of_set(record_set(entry, (theirs + value, theirs + bound, None)), ())
    assert cells(table, "Reported") == [str(theirs)]
    assert cells(table, "Remark") == [f"reported as optimal{remark}"]


def test_check_records_checks_the_fronts_too(board, msrcpsp, tmp_path):
    words = "leaderboard", board, "--entry", "few", "--check-records"
    assert msrcpsp(*words).returncode == 2
    with only_records_of("sample_10", "10_3_5_3"):
        assert msrcpsp(*words, "-o", tmp_path).returncode == 0
    figures = figures_of(tmp_path)
    now = [name for (name, _), row in figures.items() if row["checked_in_this_build"] == "True"]
    assert now == ["sample_10"] * 5
    assert (tmp_path / "records/Small-do.zip").is_file()


def test_a_front_whose_schedules_are_not_installed_keeps_its_earlier_check(
    cache, tmp_path, monkeypatch
):
    monkeypatch.setattr(check_cache, "schedules_path", lambda *_: tmp_path / "absent.xz")
    (file,) = (file for file in record_files() if file.key == "pareto/sample_10.json")
    monkeypatch.setattr(sets, "record_files", lambda: [file])
    (own,) = sets.record_sets(NO_BOARD, recheck=print)
    assert (own.rows[0].checked_now, own.rows[0].figures) == (
        False,
        CheckCache().get(file)["sample_10"],
    )
    assert not [address for address in own.downloads() if address.endswith(".xz")]


def test_a_boards_better_schedule_takes_the_place_of_the_record(standings):
    ranking = standings.rankings[0]
    best = ranking.best["sample_15"]
    changed = replace(ranking, best={"sample_15": best._replace(value=best.bound * 2, new=True)})
    with only_records_of("sample_15"):
        found = sets.record_sets(replace(standings, rankings=(changed,)))
    assert found[0].open_gaps == [1]


@pytest.mark.parametrize(
    "key", ["sample-bo", "sample-levels-do", "sample-psplib-do", "sample-pareto", "sample-five"]
)
def test_the_command_on_a_page_checks_its_archive(site, key, msrcpsp, tmp_path, monkeypatch):
    shutil.unpack_archive(site / f"records/{key}.zip", tmp_path)
    for file in tmp_path.glob("*/*"):
        assert file.read_bytes() == (site / "records" / file.relative_to(tmp_path)).read_bytes()
    command = re.search("(?s)<pre>(.*)</pre>", (site / f"records/{key}.html").read_text("utf-8"))[1]
    words = shlex.split(command.replace("\\\n", "").replace("msrcpsp-validate", "msrcpsp validate"))
    monkeypatch.chdir(tmp_path)
    done = msrcpsp(*words[1:])
    assert done.returncode == 0, done.stderr
    if words[1] == "records":
        figures = check(catalogue.by_name("sample_10"), key.removeprefix("sample-"))
        assert len(list(tmp_path.glob("front/*.sol"))) == figures.points
    else:
        assert "optimal" in done.stdout or "bound" in done.stdout


def test_a_board_on_published_instances_checks_their_records_and_holds_none(published_site):
    figures = figures_of(published_site)
    assert figures["100_5_512_10_C", "do"]["checked_in_this_build"] == "True"
    assert "Reported" in text_of(published_site / "records/d36-do.html")
    names = [file.name for file in published_site.rglob("*")]
    for archive in published_site.glob("records/*.zip"):
        with zipfile.ZipFile(archive) as members:
            names += members.namelist()
    assert "do/100_5_512_10_C.certificate.json" in names
    assert not [name for name in names if name.endswith((".def", ".dzn", ".msrcp"))]
