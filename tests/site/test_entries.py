"""What the pages say of entries: their names, signs, budgets, colours and curves."""

import html
import re
from dataclasses import replace

import pytest

from msrcpsp_bench import compare
from msrcpsp_bench.board.entry import BUILT_IN
from msrcpsp_bench.board.ranking.sets import TRACKS
from msrcpsp_bench.board.standings import build_standings
from msrcpsp_bench.cli import main
from msrcpsp_bench.plots.colours import palette
from msrcpsp_bench.site.building import Site
from msrcpsp_bench.site.tables import LEADING, ordinal
from tests.site.conftest import only_records_of, pages_of

PAPER = BUILT_IN["hantco"].paper


@pytest.fixture(scope="module")
def pages(tmp_path_factory):
    """Reference entries, and one that hands in the shipped records."""
    folder = tmp_path_factory.mktemp("reference")
    assert main(["records", "sample", "--export", str(folder / "best")]) == 0
    for file in folder.glob("best/*.json"):
        file.unlink()
    about = ["--name", "Echo", "--mode", "do", "--budget", "7 hours"]
    assert main(["submit", str(folder / "best"), *about, "--board", str(folder / "board")]) == 0
    standings = build_standings(folder / "board", only=["Echo", "aco", "hantco", "rs", "sls"])
    site = Site(folder / "site", source="https://example.org/source")
    with only_records_of("sample_10"):
        site.build(replace(standings, address="https://example.org/board?a&b"))
    return pages_of(folder / "site")


def line_of(name, page):
    return next(line for line in page.splitlines() if f">{name}</a>" in line and "<td" in line)


def colours_in(page):
    """The colours of each name's lines and dots in the charts, and of its square in the tables."""
    found = re.findall(r'stroke="(#\w+)"[^<>]*><title>([^<†]*)', page)
    found += re.findall(r'background:(#\w+)"></i><a [^<>]*>([^<]*)', page)
    return {name: {colour for colour, own in found if own == name} for _, name in found}


@pytest.mark.parametrize("name", ["sample-do", "sample_200", "methods"])
def test_wherever_entries_are_ranked_they_carry_names_signs_and_budgets(pages, name):
    echo, hantco, rs = (line_of(entry, pages[name]) for entry in ("Echo", "hantco", "rs"))
    assert all(text in echo for text in ("‡", "known schedules", "7 hours"))
    assert f'<a href="{PAPER}">reconstruction</a>' in hantco
    assert BUILT_IN["rs"].full_name in rs
    assert "evaluation" in rs
    assert not any(text in rs for text in ("‡", "†"))


def test_a_methods_page_gives_its_place_and_what_a_citation_must_know(pages):
    assert "1st</strong>of 5 in sample DO" in pages["echo"]
    assert "of 6 runs match a shipped record" in pages["echo"]
    assert "This is a reconstruction" in pages["hantco"]
    assert f'href="{PAPER}"' in pages["hantco"]
    assert "This is a reconstruction" not in pages["sls"]
    places = " ".join(map(ordinal, (1, 2, 3, 4, 11, 13, 21, 112)))
    assert places == "1st 2nd 3rd 4th 11th 13th 21st 112th"


def test_traces_stand_apart_from_the_verified_ranking(pages):
    verified, _, claimed = pages["sample-do"].partition('id="anytime"')
    assert "Only the schedules are verified" in verified
    assert "self-reported, not ranked" in claimed
    for view in ("Fixed budgets of", "Targets reached over"):
        for effort in ("evaluations", "seconds"):
            assert f'aria-label="{view} {effort}"' in claimed
        assert view not in verified


def test_hantcos_early_lead_over_aco_is_plain_to_see(pages):
    chart = pages["sample-do"].partition('id="one-paper-1"')[2].partition("</svg>")[0]
    starts = re.findall(r'd="M[\d.]+,([\d.]+) [^<>]*><title>(\w+)', chart)
    heights = {name: -float(y) for y, name in starts}
    assert heights.keys() == {"aco", "hantco"}
    assert heights["aco"] - heights["hantco"] > 50


def test_the_site_names_only_the_address_that_its_board_states(pages, site):
    assert '<a href="https://example.org/board?a&amp;b">' in pages["enter"]
    assert '<a href="https://example.org/source">' in pages["index"]
    silent = (site / "enter.html").read_text("utf-8")
    assert "states no address" in silent
    assert not re.search("clone|pull request|github", silent + pages["enter"], re.IGNORECASE)


def test_a_method_has_one_colour_on_the_site_and_in_a_comparison(pages):
    colours = colours_in("".join(pages.values()))
    names = "aco", "hantco", "rs", "sls"
    assert [colours[name] for name in names] == [{palette([name])[name]} for name in names]
    comparison = compare("hantco", "aco")
    for mode in comparison.modes:
        for plot in comparison.plot_convergence(mode), comparison.plot_targets(mode):
            drawn = colours_in(plot.to_bytes().decode())
            assert drawn == {f"{name} (reconstruction)": colours[name] for name in names[:2]}


def test_of_a_hundred_entries_all_are_ranked_and_the_leaders_drawn(crowded_site):
    page = (crowded_site / "rankings/sample-do.html").read_text("utf-8")
    assert page.partition("</table>")[0].count('class="text entry"') == 100
    colours = colours_in(page)
    assert len(colours) == len(set().union(*colours.values())) == LEADING
    assert f"first {LEADING} of the 100 entries" in page


def test_the_home_page_leads_with_a_visitors_tasks(pages):
    doors = re.findall(r'<a href="(\w+).html"><strong>', pages["index"].partition("<main>")[0])
    assert doors == ["check", "records", "enter"]
    assert all(html.escape(track.command()) in pages["enter"] for track in TRACKS.values())


def test_failed_runs_are_shown_wherever_their_means_are(site):
    (method,) = site.glob("methods/script*.html")
    for file in method, site / "instances/sample_15.html", site / "rankings/sample-do.html":
        assert "<span>2 failed</span>" in file.read_text("utf-8")
    assert "<strong>Not ranked.</strong>" in method.read_text("utf-8")
