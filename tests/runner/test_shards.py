"""Array jobs and grids: several run folders that are one method, or its variants."""

import shutil
from collections import Counter
from dataclasses import replace
from pathlib import Path

import pytest

from msrcpsp_bench import InputError, RunFolder
from tests.runner.helpers import FROZEN, assert_refused, lines_of, subject


def results(folder):
    return [(r.run_id, r.report.seed, r.solutions[0].read_bytes()) for r in folder.runs()]


def notes(path):
    return "\n".join(RunFolder.read(path).notes())


def test_three_shards_are_one_run(msrcpsp, tmp_path):
    words = "run", "--solver", subject("sampled"), "--runs", 4, "--jobs", 1
    names = ["sample_10", "sample_15"]
    msrcpsp(*words, *names, "-o", tmp_path / "whole")
    for k in (1, 2, 3):
        order = names[::-1] if k == 2 else names
        done = msrcpsp(*words, *order, "--shard", f"{k}/3", "-o", tmp_path / f"split/{k}")
        assert (done.returncode, "note" in done.stderr) == (0, False)
        assert ("3/3" in notes(tmp_path / "split")) == (k < 3)
    split, whole = RunFolder.read(tmp_path / "split"), RunFolder.read(tmp_path / "whole")
    assert (results(split), split.manifest, split.notes()) == (results(whole), whole.manifest, [])
    assert [len(part.manifest) for part in split.parts] == [3, 3, 2]
    tables = [msrcpsp("compare", f"mine={f.path}", "sls").stdout for f in (split, whole)]
    assert tables[0].partition("\n\n")[0] == tables[1].partition("\n\n")[0] != ""


@pytest.mark.parametrize(("instances", "count"), [(6, 3), (5, 6), (4, 6), (7, 4), (1, 5), (12, 12)])
def test_shards_share_out_each_instance_evenly_and_keep_their_runs_when_more_come(instances, count):
    def dealt(runs):
        names = dict.fromkeys(map(str, range(instances)), runs)
        whole = RunFolder.read(FROZEN / "run-v2").manifest
        whole = replace(whole, instances=names, repetitions={"do": names}, shard_count=count)
        return [set(replace(whole, shards=(k + 1,)).run_ids()) for k in range(count)]

    for few, more in zip(dealt(3), dealt(count), strict=True):
        assert abs(len(few) - 3 * instances / count) < 1
        assert few <= more
        assert Counter(run.instance for run in more) == dict.fromkeys(map(str, range(instances)), 1)


def test_folders_split_by_instance_are_one_method_and_what_is_amiss_is_named(msrcpsp, program):
    for name in ("hut", "shed"):
        msrcpsp(*program(f"{name}.def", "-o", f"all/{name}"))
        shutil.copytree(f"all/{name}", "merged", dirs_exist_ok=True)
    assert [row["instance"] for row in RunFolder.read("all").rows()] == ["hut", "shed"]
    assert notes("all") == ""
    assert "does not list and that do not count, on hut" in notes("merged")

    shutil.copytree("all/hut", "all/more/again")
    assert "1 run done twice, such as (hut, do, run 1)" in notes("all")
    assert len(RunFolder.read("all").rows()) == 2
    Path("all/shed/do/run-1/shed.json").unlink()
    assert f"1 of 2 runs are not finished in {Path('all/shed')}" in notes("all")

    msrcpsp(*program("shed.def", "-o", "all/shed", "--time-limit", 7, "--replace"))
    with pytest.raises(InputError, match=r"shed, limits\.seconds was 10, and is now 7"):
        RunFolder.read("all")
    Path("program.py").write_text(Path("program.py").read_text() + "# edited")
    msrcpsp(*program("shed.def", "-o", "all/shed", "--replace"))
    with pytest.raises(InputError, match=r"program\.py changed"):
        RunFolder.read("all")


def test_a_shard_may_get_no_run_and_its_folder_takes_no_other_split(msrcpsp, program):
    for k in (1, 2):
        assert msrcpsp(*program("hut.def", "--shard", f"{k}/2", "-o", f"all/{k}")).returncode == 0
    assert (len(RunFolder.read("all").rows()), notes("all")) == (1, "")
    refused = msrcpsp(*program("hut.def", "--shard", "1/3", "-o", "all/1"))
    assert_refused(refused, "it is shard 1/2")


def test_a_grid_has_a_folder_for_each_variant_also_in_shards(msrcpsp, tmp_path):
    words = "run", "--solver", subject("moody"), "sample_10", "--runs", 2, "--jobs", 1, "--json"
    for k in (1, 2):
        done = msrcpsp(*words, "--grid=fault=a,b/c", "--shard", f"{k}/2", "-o", tmp_path / str(k))
        assert [line["params"]["fault"] for line in lines_of(done)] == ["a", "b/c"]
    variants = RunFolder.variants(tmp_path)
    assert [[r["param_fault"] for r in v.rows()] for v in variants] == [["a"] * 2, ["b/c"] * 2]
    with pytest.raises(InputError, match=r"params\.fault was"):
        RunFolder.read(tmp_path)


def test_shards_of_version_3_are_still_read():
    few, many = RunFolder.variants(FROZEN / "run-v3")
    assert [[row["param_ants"] for row in f.rows()] for f in (few, many)] == [[2, 2], [3, 3]]
    assert all(run.report.seed == few.manifest.seed_of(run.run_id) for run in few.runs())
    assert few.notes() == []
