"""The page that checks schedules, in a real browser. Every server is one of ours, on loopback."""

import io
import json
import os
import shutil
import sys
import threading
import zipfile
from contextlib import contextmanager
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from types import SimpleNamespace

import pytest

from msrcpsp_bench.board.ranking.model import Standings
from msrcpsp_bench.plots.colours import VIOLATION
from msrcpsp_bench.site.browser import bundle
from msrcpsp_bench.site.building import Site
from msrcpsp_instances import catalogue, format_instance, load_instance
from msrcpsp_validator import format_schedule
from msrcpsp_validator.records import record_for
from tests.conftest import ROOT
from tests.site.conftest import HOSTILE, only_records_of, watched

GOOD, BROKEN = ((ROOT / f"examples/sample_10{own}.sol").read_bytes() for own in ("", ".broken"))


@contextmanager
def served(folder):
    """Yields its origin, and the list of its requests."""
    requests = []

    class Handler(SimpleHTTPRequestHandler):
        def end_headers(self):
            self.send_header("Access-Control-Allow-Origin", "*")
            super().end_headers()

        def log_request(self, *_):
            requests.append((self.command, self.path))

    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Handler, directory=folder)) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}", requests
        server.shutdown()


def aim_at(site, mock):
    """Puts the mock in place of the published addresses, in the page and in the catalogue."""
    (origin,) = bundle.ORIGINS
    page, code = site / "check.html", site / "check/python.zip"
    page.write_text(page.read_text("utf-8").replace(origin, mock), "utf-8")
    with zipfile.ZipFile(io.BytesIO(code.read_bytes())) as old, zipfile.ZipFile(code, "w") as new:
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(origin.encode(), mock.encode()))


@pytest.fixture(scope="module")
def opened(browser, tmp_path_factory):
    """One page for all tests, since Python takes seconds to start in it."""
    if not (pyodide := os.environ.get("MSRCPSP_PYODIDE")):
        give_up = pytest.fail if os.environ.get("MSRCPSP_REQUIRE_PYODIDE") else pytest.skip
        give_up("MSRCPSP_PYODIDE does not name the folder of the npm package pyodide")
    site, published = tmp_path_factory.mktemp("site"), tmp_path_factory.mktemp("published")
    with only_records_of():
        Site(site, pyodide=Path(pyodide)).build(Standings("A board", (), {}, ()))
    with (
        served(site) as (origin, requests),
        served(published) as (mock, fetches),
        watched(browser, offline=False) as page,
    ):
        aim_at(site, mock)
        page.goto(f"{origin}/check.html")
        yield SimpleNamespace(
            page=page, site=site, published=published, requests=requests, fetches=fetches
        )
    assert {method for method, _ in requests + fetches} == {"GET"}
    assert not [path for _, path in requests + fetches if "?" in path]


@pytest.fixture
def page(opened):
    opened.page.get_by_role("button", name="Start over").click()
    settled(opened.page)
    return opened.page


def settled(page):
    return page.locator("#status:not([data-state=busy])").text_content()


def drop(page, files):
    """As a drag from the desktop ends."""
    page.evaluate(
        """(files) => {
          const dataTransfer = new DataTransfer();
          for (const [name, bytes] of files) {
            dataTransfer.items.add(new File([new Uint8Array(bytes)], name));
          }
          dispatchEvent(new DragEvent("drop", { dataTransfer }));
        }""",
        [[name, [*own.encode()] if type(own) is str else [*own]] for name, own in files.items()],
    )
    return settled(page)


def saved(page):
    with page.expect_download() as download:
        page.get_by_role("link", name="Save as JSON").click()
    return list(map(json.loads, Path(download.value.path()).read_text("utf-8").splitlines()))


def best(name):
    return format_schedule(record_for(name).schedule)


def zipped(files):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def test_a_broken_schedule_gets_its_violations_and_a_chart_that_marks_them(page):
    assert drop(page, {"sample_10.broken.sol": BROKEN}) == "1 schedule: 1 infeasible."
    (verdict,) = saved(page)
    assert verdict["violations"][0]["message"] in page.locator(".result pre").text_content()
    page.locator(".result svg").wait_for()
    marked = page.locator(f".result rect[fill='{VIOLATION}'] title").all_text_contents()
    assert {tip.partition(":")[0] for tip in marked} == {
        f"task {v['task']}" for v in verdict["violations"] if v["start"] is not None
    }


def test_a_zip_and_its_claims_get_the_commands_verdicts(page, msrcpsp, tmp_path, monkeypatch):
    schedules = {"a/sample_10.sol": GOOD, "b/team_20.sol": best("team_20")}
    table = b"instance;makespan\nsample_10;1\nteam_20;900\nsample_15;900\n"
    files = {"paper.zip": zipped(schedules), "table.csv": table}
    assert drop(page, files) == "2 schedules: 2 feasible. 3 claims: 2 not backed, 1 backed."
    assert "impossible" in page.locator(".claim").first.text_content()
    for name, content in files.items():
        (tmp_path / name).write_bytes(content)
    monkeypatch.chdir(tmp_path)
    done = msrcpsp("validate", "paper.zip", "--claims", "table.csv", "--json")
    assert comparable(saved(page)) == comparable(map(json.loads, done.stdout.splitlines()))


def comparable(verdicts):
    """Without what says where the instances lie on one computer."""
    local = "instance_file", "found_by"
    return [
        {key: key == "error" or value for key, value in own.items() if key not in local}
        for own in verdicts
    ]


def test_records_load_one_at_a_time(page, opened):
    pieces = len(list(opened.site.glob("check/data-*/*")))
    drop(page, {"sample_200.sol": best("sample_200")})
    assert "equals the best known" in page.locator(".result summary").text_content()
    assert 0 < sum(path.endswith(".bin") for _, path in opened.requests) < pieces / 3


def test_a_record_that_cannot_be_loaded_gives_no_verdict(page, opened):
    (folder,) = opened.site.glob("check/data-*")
    away = folder.rename(opened.site / "away")
    page.get_by_label("Compare by").select_option("co")
    said = drop(page, {"sample_100.sol": best("sample_100")})
    away.rename(folder)
    assert (said[:11], page.locator(".result").count()) == ("Not checked", 0)
    page.get_by_label("Compare by").select_option("do")
    assert settled(page) == "1 schedule: 1 feasible."


def test_hostile_names_stay_text_and_on_the_desk(page):
    tag = "<img src=x onerror=alert(1)>"
    files = {
        f"{tag}.def": format_instance(load_instance("sample_10")),
        f"{tag}.sol": BROKEN,
        "../../../toolkit/msrcpsp_validator/sample_10.sol": GOOD,
        "--instance=\u202e調度.sol": HOSTILE,
        "..": b"\0\xff",
        "bad.zip": zipped({f"../{HOSTILE}.sol": GOOD}),
        "claims.csv": f"instance,{tag} makespan\n{tag},9\n",
    }
    assert "1 infeasible" in drop(page, files)
    page.locator("summary", has_text=tag).first.click()
    assert page.locator(".result svg text").first.text_content() == tag
    assert page.locator("main img, main script").count() == 0
    assert "\u202e" not in page.locator("#results").text_content()
    assert not [own for own in saved(page) if own.get("file", "").startswith("..")]


def test_a_table_that_cannot_be_read_leaves_the_schedules_checked(page):
    assert drop(page, {"sample_10.sol": GOOD, "t.csv": b"a,b\n1,2\n"}) == "1 schedule: 1 feasible."
    assert "t.csv" in page.locator("#results .notice").text_content()


def test_the_example_shows_each_verdict(page):
    page.get_by_role("button", name="Try an example").click()
    said = "2 schedules: 1 infeasible, 1 feasible. 2 claims: 1 backed, 1 not backed."
    assert settled(page) == said


def test_an_instance_is_fetched_on_a_click_and_held_to_its_hash(page, opened, shared):
    name = "100_5_22_15"
    assert "not validated" in drop(page, {f"{name}.sol": best(name)})
    assert not opened.fetches
    copy = opened.published / catalogue.by_name(name).url.removeprefix(f"{bundle.ORIGINS[0]}/")
    copy.parent.mkdir(parents=True)
    true = (shared / f"imopse/d36/{name}.def").read_bytes()
    for content, said in (None, "404"), (true + b"\n", "does not have its published hash"):
        if content:
            copy.write_bytes(content)
        page.get_by_role("button", name=f"Fetch {name}").click()
        assert "not validated" in settled(page)
        assert said in page.locator("#results .notice").text_content()
    copy.write_bytes(true)
    page.get_by_role("button", name=f"Fetch {name}").click()
    assert settled(page) == "1 schedule: 1 feasible."


def test_the_page_and_the_one_file_agree_with_the_command_on_outside_files(
    page, opened, shared, command, tmp_path
):
    shutil.make_archive(tmp_path / "field", "zip", shared / "field")
    files = [tmp_path / "field.zip", *shared.glob("imopse/**/*.def")]
    page.locator("#files").set_input_files(files)
    settled(page)
    one_file = sys.executable, "-IS", opened.site / "msrcpsp-validate.pyz"
    ours, alone = (
        comparable(map(json.loads, command(*own, "field.zip", "--json").stdout.splitlines()))
        for own in (["msrcpsp-validate"], one_file)
    )
    assert len(ours) >= len(list(shared.glob("field/**/*.sol"))) > 90
    assert comparable(saved(page)) == ours == alone


def test_a_page_that_is_not_served_says_how_to_serve_it(opened, browser):
    with browser.new_context(offline=True) as context:
        page = context.new_page()
        page.goto((opened.site / "check.html").as_uri())
        assert "python -m http.server" in page.locator("[data-state=failed]").text_content()


def test_a_folder_without_pyodide_is_refused_with_the_version_that_ci_installs(msrcpsp, tmp_path):
    done = msrcpsp("leaderboard", tmp_path, "-o", tmp_path / "site", "--pyodide", tmp_path)
    pinned = f"pyodide@{bundle.PYODIDE_VERSION}"
    assert (done.returncode, pinned in done.stderr) == (2, True)
    for file in [ROOT / ".ci/run", *ROOT.glob(".github/workflows/*.yml")]:
        assert pinned in file.read_text("utf-8")


def test_start_times_and_levels_are_checked_too(page):
    starts = record_for("rcpsp_10").schedule.start_times(load_instance("rcpsp_10"))
    files = {
        "rcpsp_10.csv": ",".join(map(str, starts)),
        "team_10_levels.sol": best("team_10_levels"),
    }
    assert drop(page, files) == "2 schedules: 2 feasible."
    page.locator(".result summary").first.click()
    assert page.locator(".result svg text", has_text="R1 ≤").text_content()
