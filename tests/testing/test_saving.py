from pathlib import Path

from msrcpsp_bench import Schedule, load_instance
from msrcpsp_bench.testing.reporting import DEFAULT_FOLDER, save_failure
from tests.runner.helpers import assert_refused

FAILURE = "feasible", load_instance("sample_10"), Schedule([(1, 1, 0)])


def test_a_repeated_failure_adds_no_file_and_an_edited_one_is_kept(tmp_path):
    first = save_failure(*FAILURE, tmp_path)
    assert save_failure(*FAILURE, tmp_path) == first == sorted(tmp_path.glob("[!.]*"))
    first[1].write_text("0 1-1 # mine", encoding="utf-8")
    second = save_failure(*FAILURE, tmp_path)
    assert first[1].read_text(encoding="utf-8") == "0 1-1 # mine"
    assert second[0].stem == second[1].stem != first[0].stem
    assert load_instance(second[0]) == FAILURE[1]


def test_a_folder_that_cannot_be_written_is_refused_before_the_check(msrcpsp, tmp_path):
    (tmp_path / "file").touch()
    assert_refused(msrcpsp("check", "--solver", "rs", "-o", "file/failures"), "is a file")


def test_a_failure_is_saved_elsewhere_if_the_default_folder_is_blocked(tmp_path, monkeypatch):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    Path(DEFAULT_FOLDER).write_text("mine", encoding="utf-8")
    assert load_instance(save_failure(*FAILURE, DEFAULT_FOLDER)[0]) == FAILURE[1]
    assert Path(DEFAULT_FOLDER).read_text(encoding="utf-8") == "mine"
