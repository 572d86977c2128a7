import csv
import io
import json
import shutil
from pathlib import Path

import pandas as pd
import pytest
from matplotlib.figure import Figure

from msrcpsp_bench import InputError
from msrcpsp_bench.board.comparing.comparison import compare
from msrcpsp_bench.board.entry import About, Entry, SubmittedRun, TraceStep
from msrcpsp_bench.board.ranking.ranks import rank
from msrcpsp_bench.board.reports.figures import band
from msrcpsp_bench.board.storage.instances import Instances
from msrcpsp_bench.board.storage.packing import score_and_pack
from msrcpsp_bench.statistics.significance import critical_difference

RELEASED_RUNS = Path(__file__).parent.parent / "frozen" / "run-v1"


@pytest.fixture
def methods(folder):
    """`quick` is better than `mine` on sample_10, and worse on sample_15."""
    return {
        "mine": folder(sample_10=range(1100, 1105), sample_15=range(998, 1003)),
        "quick": folder(sample_10=range(1000, 1005), sample_15=range(1198, 1203)),
        "once": folder(sample_10=[1000], sample_15=[1500]),
    }


def test_the_table_has_winners_marks_a_summary_a_caption_and_a_label(methods):
    table = compare(methods).table("latex")
    rows = {
        cells[0]: cells[-9:]
        for line in table.splitlines()
        if len(cells := [cell.strip() for cell in line.removesuffix(r"\\").split("&")]) > 9
    }
    assert rows[r"sample\_10"] == [
        *("1100", "1102.0", "1.6"),
        *(r"\textbf{1000}", r"1002.0\rlap{$^{+}$}", "1.6"),
        *(r"\textbf{1000}", r"\textbf{1000.0}", "--"),
    ]
    assert rows[r"sample\_15"][4] == r"1200.0\rlap{$^{-}$}"
    assert rows["Mean gap"][1::3] == [r"\textbf{5.20\%}", r"10.22\%", r"25.15\%"]
    assert rows["Wins"][1::3] == ["1", "0", "1"]
    assert r"\multicolumn{3}{c}{quick}" in table
    assert "mine, quick: 5 runs per instance, budget not stated. once: 1 run per" in table
    assert r"\label{tab:results-do}" in table


def test_markdown_and_csv_have_the_same_table(methods):
    comparison = compare(methods)
    assert "| **1000** | 1002.0 + |" in " ".join(comparison.table("markdown").split())
    first, second, *_ = csv.DictReader(comparison.table("csv").splitlines())
    assert (first["quick Mean"], first["quick significance"]) == ("1002.0", "better")
    assert (second["mine Best"], second["quick significance"]) == ("998.0", "worse")


def test_results_go_into_a_data_frame_as_numbers(methods):
    comparison = compare(*methods.values(), "sls")
    frame = pd.DataFrame(comparison.rows())
    assert list(frame.select_dtypes(exclude="number")) == ["method", "mode", "instance"]
    assert list(frame["mean"][:2]) == [1102, 1000]
    runs = pd.DataFrame(comparison.run_rows()).groupby(["method", "instance"], sort=False)
    assert list(runs["value"].mean()) == list(frame["mean"])
    assert list(pd.DataFrame(comparison.ranking_rows())["rank"]) == [3, 2, 4, 1]
    assert len(pd.DataFrame(comparison.pair_rows()).query("0 < p <= holm")) == 6


def test_a_comparison_shows_itself_and_names_stay_text(methods):
    comparison = compare({"<script>x</script>": methods["mine"]}, "sls", instances="sample_10")
    page = comparison._repr_html_()
    assert ("&lt;script&gt;x" in page, "<script>" in page, "<table" in page) == (True, False, True)
    assert "sample_15" not in page
    assert "sls: 1 run per instance, limited to 1 evaluation" in page


def test_the_callers_mistakes_are_named(methods):
    with pytest.raises(InputError, match="each as one argument, not a list"):
        compare(list(methods.values()))
    with pytest.raises(InputError, match="the mode must be one of do, not 'co'"):
        compare(methods).table(mode="co")
    (methods["mine"] / "sample_10.0.sol").write_text("0 1-1\n")
    with pytest.warns(UserWarning, match="sample_10.0.sol"):
        assert "(1 failed in all)" in compare(methods).table()


def test_methods_keep_their_names_apart(methods, msrcpsp, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(methods["mine"], "runs/sls")
    shutil.copytree(methods["mine"], "p=0.1")
    done = msrcpsp("compare", "runs/sls", "sls", "My GA=runs/sls", "p=0.1", "sls", "--format=csv")
    names = [title[:-5] for title in done.stdout.splitlines()[0].split(",") if title[-4:] == "Best"]
    assert names == [str(Path("runs/sls")), "sls", "My GA", "p=0.1", "sls (2)"]


def test_a_released_run_folder_compares_with_a_bound_for_its_own_instance(msrcpsp):
    done = msrcpsp("compare", RELEASED_RUNS, RELEASED_RUNS, "--mode=do", "--json")
    result = json.loads(done.stdout)["results"][0]
    assert result["instance"] == "plant"
    assert 0 < result["bound"] <= result["best"]


def test_files_for_a_paper_replace_only_their_own_earlier_ones(methods, msrcpsp, tmp_path):
    paper = tmp_path / "paper"
    done = msrcpsp("compare", methods["mine"], "hantco", "ga", "-o", paper)
    assert f"no trace shows the convergence of {methods['mine'].name}" in done.stderr
    for name in ("convergence", "critical-difference"):
        assert (paper / f"do-{name}.pdf").read_bytes().startswith(b"%PDF")

    compare("rs", mode="co", instances="sample_10").save(paper)
    compare(methods["mine"]).save(paper)
    names = {path.name for path in paper.glob("[!.]*")}
    tables = {
        f"{mode}.{suffix}" for mode in ("do", "co", "co-anytime") for suffix in ("tex", "md", "csv")
    }
    assert names == {*tables, "co-convergence.pdf", "co-targets.pdf"}

    (paper / "do.tex").write_text(edited := (paper / "do.tex").read_text() + "% checked")
    refused = msrcpsp("compare", methods["quick"], "-o", paper)
    assert (refused.returncode, (paper / "do.tex").read_text()) == (2, edited)
    assert msrcpsp("compare", methods["quick"], "-o", paper, "--replace").returncode == 0


def test_figures_go_to_a_file_object_or_the_users_axes():
    comparison = compare("hantco", "sls", mode="do", instances="sample")
    ax = Figure().subplots()
    comparison.plot_convergence(ax=ax)
    assert (ax.get_xscale(), len(ax.collections) > 0) == ("log", True)
    comparison.plot_critical_difference().save(file := io.StringIO())
    assert "hantco (reconstruction) (1." in file.getvalue()


def test_the_band_spans_the_runs_around_their_mean(lasting):
    instances = Instances()

    def run(name, *trace):
        point = score_and_pack(instances[name], lasting(name, trace[-1][1]), "do")
        steps = tuple(TraceStep(0, *step) for step in trace)
        return SubmittedRun(name, "do", (point,), evaluations=100, trace=steps)

    runs = (
        run("sample_10", (1, 2000), (10, 1000)),
        run("sample_10", (2, 1400), (50, 1200)),
        run("sample_15", (1, 1000)),
    )
    ranking = rank([Entry("a", About("a"), runs)], instances, "", ["sample_10", "sample_15"], "do")
    points = band(ranking, ranking.rows[0], "evaluations")
    assert points[0] == pytest.approx((2, 35, 20, 50))
    assert next(point for point in points if point[0] > 10)[1:] == pytest.approx((10, 0, 20))
    assert points[-1] == pytest.approx((100, 5, 0, 10))


def test_the_critical_difference_is_that_of_demsars_example():
    assert critical_difference(4, 14, 0.05) == pytest.approx(1.25, abs=0.005)


def test_options_may_stand_between_the_methods(methods, msrcpsp):
    done = msrcpsp("compare", methods["mine"], "--json", methods["quick"])
    assert json.loads(done.stdout)["b"] == str(methods["quick"])
