import re
import shutil
import sys
from dataclasses import replace
from functools import partial

import pytest

from msrcpsp_bench import load_instance, read_schedule, validate
from msrcpsp_bench.cli import leaderboard
from msrcpsp_bench.site import build_site
from msrcpsp_bench.site.figures import Charts
from msrcpsp_instances.files import write_atomic
from msrcpsp_instances.files.checksums import LIST
from msrcpsp_validator.certificates import Certificate, check_certificate
from tests.board.helpers import entry_of, ranking_of, traced
from tests.conftest import ROOT
from tests.site.conftest import only_records_of, pages_of


@pytest.fixture
def build(standings, msrcpsp, monkeypatch):
    """Runs the command on the entries alone, with the records of one instance."""
    monkeypatch.setattr(leaderboard, "build_standings", lambda *_: replace(standings, rankings=()))
    with only_records_of("sample_10"):
        yield partial(msrcpsp, "leaderboard", "-o")


def test_every_link_has_its_file_and_anchor_and_every_page_is_linked(site):
    reached = set()
    for page in site.rglob("*.html"):
        for address in re.findall(r'<\w+ [^<>]*?(?:href|src)="([^"]*)"', page.read_text("utf-8")):
            if not address.startswith(("https://", "http://", "data:")):
                name, _, anchor = address.partition("#")
                target = (page.parent / name).resolve() if name else page
                assert target.is_file(), (page, address)
                assert not anchor or f'id="{anchor}"' in target.read_text("utf-8"), (page, address)
                reached.add(target)
    assert reached == {p for p in site.rglob("*") if p.is_file() and p.name != LIST}


def test_a_record_to_download_has_the_duration_that_its_page_shows(site):
    for file in (site / f"records/do/sample_{size}.sol" for size in (10, 15, 30)):
        scores = validate(load_instance(file.stem), read_schedule(file)).scores
        page = (site / f"instances/{file.stem}.html").read_text("utf-8")
        assert f"<strong>{scores.duration}</strong> is the best known duration" in page


def test_optima_bounds_new_records_and_problems_are_told(standings, tmp_path):
    ranking = standings.rankings[0]
    proven, open_ = ranking.best["sample_10"], ranking.best["sample_15"]
    best = {
        "sample_10": proven._replace(bound=proven.value, new=False),
        "sample_15": open_._replace(bound=open_.value / 2, new=True, source="many", long_bound=7),
        "sample_30": ranking.best["sample_30"]._replace(bound=None, new=False),
    }
    rankings = (replace(ranking, best={**ranking.best, **best}),)
    with only_records_of("sample_10"):
        build_site(replace(standings, rankings=rankings, problems=("a <b> c",)), tmp_path)
    pages = pages_of(tmp_path)
    assert [name for name in best if "proven optimal" in pages[name]] == ["sample_10"]
    assert [name for name in best if ">new record<" in pages[name]] == ["sample_15"]
    assert "100.00% above the proven bound" in pages["sample_15"]
    assert "has not checked, gives a bound of 7" in pages["sample_15"]
    for text in ("new record on sample_15", "a &lt;b&gt; c"):
        assert text in pages["index"]


def test_a_profile_never_reaches_the_instances_that_an_entry_left_out(standings):
    ranking = standings.rankings[0]
    svg = Charts(standings).profile(replace(ranking, instances=(*ranking.instances, *"abcd")))
    height = re.search(r',([\d.]+)"[^<>]*><title>many', svg)[1]
    assert re.search(f'y="{height}"[^<>]*>60<', svg)


def test_a_front_is_drawn_against_its_bound_if_there_is_one(standings):
    (ranking,) = (r for r in standings.rankings if r.mode == "pareto")
    instance = load_instance("sample_30")
    bounds = check_certificate(instance, Certificate(instance.name, instance.fingerprint))
    for given in (bounds, None):
        fronts = {"sample_30": ranking.fronts["sample_30"]._replace(bounds=given)}
        chart = Charts(standings).front(replace(ranking, fronts=fronts), "sample_30")
        assert ("lower bound" in chart) == ("stroke-dasharray" in chart) == (given is bounds)


def test_a_rebuild_takes_away_its_own_old_pages_and_nothing_else(standings, site, tmp_path):
    copy = shutil.copytree(site, tmp_path / "site")
    for own in (copy / "methods/notes.html", tmp_path / "outside.html"):
        own.touch()
    (copy / ".site-files").write_text("../outside.html\n")
    with only_records_of("sample_10"):
        build_site(replace(standings, entries=(), rankings=()), copy)
    assert [page.name for page in (copy / "methods").iterdir()] == ["notes.html"]
    assert (tmp_path / "outside.html").exists()
    assert "no valid run yet" in (copy / "index.html").read_text("utf-8")


def test_reported_values_stand_apart_from_the_rankings(published_site):
    pages = pages_of(published_site)
    assert "HAntCO paper" in pages["reported"]
    assert "HAntCO paper" in pages["100_5_22_15"].partition('id="reported"')[2]
    assert "HAntCO paper" not in pages["index"] + pages["d36-do"]


@pytest.mark.parametrize(
    ("name", "built_before"),
    [("index.html", False), ("tables/results.csv", True), ("methods/few.html", True)],
)
def test_a_users_file_is_never_replaced(name, built_before, build, site, tmp_path):
    if built_before:
        shutil.copytree(site, tmp_path, dirs_exist_ok=True)
    write_atomic(tmp_path / name, "mine")
    before, done = content(tmp_path), build(tmp_path)
    assert (done.returncode, "--replace" in done.stderr) == (2, True)
    assert content(tmp_path) == before


def test_replace_writes_over_a_users_file_and_a_first_releases_files_are_kept(build, tmp_path):
    """That release listed its pages without checksums, and its tables not at all."""
    fresh, taken, first = (tmp_path / name for name in ("fresh", "taken", "first"))
    write_atomic(taken / "index.html", "mine")
    old = {"index.html", "methods/gone.html", "tables/results.csv"}
    for name in old:
        write_atomic(first / name, name)
    (first / ".site-files").write_text("index.html\nmethods/gone.html\n")
    assert not any(build(*words).returncode for words in ([fresh], [taken, "--replace"], [first]))
    assert {data.decode() for data in content(first / "kept-1").values()} == old
    shutil.rmtree(first / "kept-1")
    assert content(taken) == content(first) == content(fresh)


def test_the_same_board_gives_the_same_pages(standings, site, tmp_path):
    with only_records_of("sample"):
        build_site(standings, tmp_path)
    for folder in ("rankings", "instances", "methods"):
        assert content(tmp_path / folder) == content(site / folder)


def test_a_trace_at_zero_seconds_is_drawn(standings):
    run = traced("sample_10", 1000, [(0, 2000), (10, 1000)])
    ranking = ranking_of(entry_of("a", run))
    charts = Charts(replace(standings, rankings=(ranking,)))
    assert "<svg" in charts.convergence(ranking, "sample_10", "seconds")


def test_the_manual_is_published_with_its_index_beside_each_page(site):
    page = (site / "manual/pictures.html").read_text("utf-8")
    assert '<h2 id="reading-a-gantt-chart">' in page
    groups = re.findall("(?m)^## (.*)", (ROOT / "docs/README.md").read_text("utf-8"))
    assert re.findall("<h2>(.*)</h2>", page.partition('aria-label="Manual"')[2]) == groups
    assert len(list(site.glob("manual/*.html"))) == len(list(ROOT.glob("docs/*.md"))) + 1


def test_without_pyodide_the_site_offers_the_one_file(site, command):
    assert "Drop files" not in (site / "check.html").read_text("utf-8")
    words = sys.executable, "-IS", site / "msrcpsp-validate.pyz", ROOT / "examples/sample_10.sol"
    assert command(*words).returncode == 0


@pytest.mark.parametrize("address", ["javascript:alert(1)", "example.org"])
def test_the_toolkits_address_must_be_on_the_web(address, build, tmp_path):
    assert build(tmp_path, "--toolkit", address).returncode == 2


def content(folder):
    return {p.relative_to(folder): p.read_bytes() for p in folder.rglob("*") if p.is_file()}
