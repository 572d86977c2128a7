"""The mechanism behind the output rule: files, links, pipes, and folders that change as a whole."""

import json
import os
import shutil
import stat
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from itertools import count
from pathlib import Path

import pytest

from msrcpsp_instances import InputError
from msrcpsp_instances.files import write_atomic
from msrcpsp_instances.files.checksums import LIST, Written, checksum, format_list, has_stamp
from msrcpsp_instances.files.folders import restore, updating
from msrcpsp_instances.files.outputs import CERTIFICATE, SCHEDULE, OutputFolder, Outputs
from msrcpsp_instances.files.writing import STAGING
from msrcpsp_validator.formats.sol_format import HEADER

posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX links, pipes or modes")
OURS = f"{HEADER}\n0 1-1 2-2\n8 1-3\n"
OLD = {"index": "old index", "pages/a": "old a", "gone/b": "old b", "notes": "mine"}
CHANGES = {"gone/b": None, "pages/a": "new a", "more/c": "new c", "index": "new index"}
NEW = {name: text for name, text in (OLD | CHANGES).items() if text}


def fill(folder, files):
    for name, text in files.items():
        write_atomic(folder / name, text)
    return folder


def content(folder):
    """Every file's text. An empty subfolder counts as a leftover. The list is left out."""
    return {
        path.relative_to(folder).as_posix(): path.is_file() and path.read_text("utf-8")
        for path in folder.rglob("*")
        if path.name != LIST and (path.is_file() or not any(path.iterdir()))
    }


@pytest.mark.parametrize(
    ("text", "replaced"),
    [
        ("", True),
        (OURS, True),
        (OURS.replace("\n", "\r\n"), True),
        ("task,resource,start,finish,cost\n1,2,0,8,80.5\n", True),
        (OURS + "# checked by the foreman\n", False),
        ("0 1-1\n", False),
        ("task,resource,start,finish,cost\n1,Ann,0,8,80.5\n", False),
        (b"\xff\xfe\0", False),
    ],
)
def test_only_an_empty_file_or_what_a_release_may_have_written_gives_way(tmp_path, text, replaced):
    write_atomic(tmp_path / "a", text)
    Outputs(replace=True).file(tmp_path / "a", SCHEDULE)
    if replaced:
        Outputs().file(tmp_path / "a", SCHEDULE)
    else:
        with pytest.raises(InputError, match=r"not a schedule.*--replace"):
            Outputs().file(tmp_path / "a", SCHEDULE)


@pytest.mark.parametrize("name", ["a", "new/../a", "hard", pytest.param("soft", marks=posix)])
def test_an_input_is_known_under_any_name(tmp_path, name):
    fill(tmp_path, {"a": OURS})
    (tmp_path / "hard").hardlink_to(tmp_path / "a")
    if name == "soft":
        (tmp_path / "soft").symlink_to("a")
    with pytest.raises(InputError, match="an input"):
        Outputs([None, "sample_10", tmp_path / "a"]).file(tmp_path / name, SCHEDULE)


@pytest.mark.parametrize(("first", "second"), [("a", "b/../a"), ("a", "a/b"), ("a/b", "a")])
def test_two_outputs_never_share_a_place(tmp_path, first, second):
    outputs = Outputs(replace=True)
    outputs.file(tmp_path / first, SCHEDULE)
    with pytest.raises(InputError, match="two outputs"):
        outputs.file(tmp_path / second, CERTIFICATE)


@pytest.mark.parametrize("name", ["x" * 300, "nul\0"])
def test_an_impossible_name_is_refused_in_words(tmp_path, name):
    with pytest.raises(InputError, match="cannot write"):
        write_atomic(Outputs().file(tmp_path / name, SCHEDULE), OURS)


@posix
def test_links_and_permissions_stay(tmp_path):
    fill(tmp_path, {"kept": OURS, "f/private": "old"})
    for name in ("kept", "f/private"):
        (tmp_path / name).chmod(0o640)
    (tmp_path / "f/link").symlink_to("../kept")
    (tmp_path / "dangling").symlink_to("later")
    write_atomic(tmp_path / "dangling", "through")
    with updating(tmp_path / "f") as changes:
        changes.update(link="through", private="new")
    assert [(tmp_path / name).read_text() for name in ("kept", "later")] == ["through"] * 2
    assert {stat.S_IMODE((tmp_path / n).stat().st_mode) for n in ("kept", "f/private")} == {0o640}


@posix
def test_a_pipe_takes_any_number_of_outputs(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    outputs = Outputs()
    outputs.file(pipe, SCHEDULE)
    outputs.file(pipe, CERTIFICATE)
    with ThreadPoolExecutor() as pool:
        read = pool.submit(pipe.read_text)
        write_atomic(pipe, OURS)
    assert (read.result(), pipe.is_fifo()) == (OURS, True)


def test_a_folder_loses_its_owners_unedited_files_and_nothing_else(tmp_path):
    fill(tmp_path, {"notes": "mine", "same": "equal"})
    OutputFolder(tmp_path, "b").write({"other": "b's"})
    names = "index", "gone/b", "input", "edited"
    OutputFolder(tmp_path, "a").write({"same": "equal"} | dict.fromkeys(names, "old"))
    fill(tmp_path, {"edited": "mine"})
    for name in ("notes", "edited", "other"):
        with pytest.raises(InputError, match=rf"{name}.*--replace"):
            OutputFolder(tmp_path, "a", ["index", name])
    folder = OutputFolder(tmp_path, "a", ["index"], inputs=[tmp_path / "input"], replace=True)
    folder.write({"index": "new", "notes": "not declared"})
    ours = {"index": "new", "notes": "not declared", "kept-1/notes.kept": "mine"}
    theirs = {"same": "equal", "other": "b's", "input": "old", "edited": "mine"}
    assert content(tmp_path) == ours | theirs


@pytest.mark.parametrize("replace", [False, True])
def test_the_later_of_two_writers_goes_beside_the_earlier(tmp_path, replace):
    first, second = (OutputFolder(tmp_path / "f", "a", replace=replace) for _ in range(2))
    assert first.write({"1": "first"}) == tmp_path / "f"
    assert content(second.write({"2": "second"})) == {"2": "second"}
    assert content(tmp_path / "f") == {"1": "first"}


def test_a_folder_grows_by_appending_to_its_list_even_after_a_cut_line(tmp_path):
    OutputFolder(tmp_path, "a").add({"1": "one", "2": "two"})
    with (tmp_path / LIST).open("a") as file:
        file.write('["a", "3", "0')
    before = (tmp_path / LIST).read_text()
    fill(tmp_path, {"2": "mine"})
    OutputFolder(tmp_path, "a").add({"3": "three"}, remove=["1", "2"])
    assert (tmp_path / LIST).read_text().startswith(before)
    assert content(tmp_path) == {"2": "mine", "3": "three"}
    assert OutputFolder(tmp_path, "a").owns("3")


def test_a_released_list_goes_only_if_it_is_surely_one(tmp_path):
    fill(tmp_path, {"a/page": "old", "a/.site-files": f"page {checksum(b'old')}\n"})
    fill(tmp_path, {"b/.site-files": "my notes\n"})
    for name in "ab":
        OutputFolder(tmp_path / name, "site").write({"index": "new"})
    assert content(tmp_path / "a") == {"index": "new"}
    assert content(tmp_path / "b") == {"index": "new", "kept-1/.site-files.kept": "my notes\n"}


def test_a_list_cannot_reach_outside_its_folder(tmp_path):
    fill(tmp_path, {"out": "mine", "else/out": "mine"})
    names = "../out", str(tmp_path / "out"), "link/out"
    fill(tmp_path, {f"f/{LIST}": format_list(Written("a", n, checksum(b"mine")) for n in names)})
    if sys.platform != "win32":
        (tmp_path / "f/link").symlink_to("../else")
    OutputFolder(tmp_path / "f", "a", replace=True).write({"index": "new"})
    assert (tmp_path / "out").exists()
    assert (tmp_path / "else/out").exists()


def test_the_frozen_list_and_stamps_are_read(tmp_path):
    frozen = Path(__file__).parents[1] / "frozen" / "written-v1"
    folder = OutputFolder(shutil.copytree(frozen, tmp_path / "f"), "front")
    assert [folder.owns(name) for name in folder.earlier()] == [True]
    assert [has_stamp(path, path.read_bytes()) for path in frozen.glob("stamped.*")] == [True] * 3


def failing_at(step, error, patch, *, for_good):
    """Makes the step-th change to the disk fail. A killed process makes no later one either."""
    calls = count()

    def wrap(function):
        def call(*args, **options):
            if (number := next(calls)) == step or (for_good and number > step):
                raise error
            return function(*args, **options)

        return call

    for name in ("replace", "unlink", "mkdir", "rmdir", "fsync"):
        patch.setattr(os, name, wrap(getattr(os, name)))


@pytest.mark.parametrize("killed", [False, True])
def test_a_folder_is_all_old_or_all_new_wherever_its_update_stops(tmp_path, killed):
    ends = []
    for step in count():
        folder = fill(tmp_path / str(step), OLD)
        try:
            with pytest.MonkeyPatch.context() as patch:
                failing_at(step, KeyboardInterrupt, patch, for_good=killed)
                with updating(folder) as changes:
                    changes.update(CHANGES)
            break
        except KeyboardInterrupt:
            visible = {n: t for n, t in content(folder).items() if t and n[0] != "."}
            assert visible.items() <= OLD.items() or visible.items() <= NEW.items()
            assert killed or visible in (OLD, NEW)
            restore(folder)
            (folder / ".msrcpsp-update.lock").unlink(missing_ok=True)  # The next writer would.
            ends.append(content(folder))
    assert content(folder) == NEW
    assert ends == [OLD] * ends.count(OLD) + [NEW] * ends.count(NEW)
    assert ends.count(OLD) > 10


def test_a_file_that_cannot_be_moved_undoes_the_update(tmp_path, monkeypatch):
    """On Windows, that is any file which a spreadsheet has open."""
    fill(tmp_path, OLD)
    replace = os.replace

    def refusing(source, target):
        if Path(source).name == "a":
            raise PermissionError(13, "Permission denied", str(source), None, str(target))
        return replace(source, target)

    monkeypatch.setattr(os, "replace", refusing)
    with pytest.raises(InputError, match="a: cannot write it"), updating(tmp_path) as changes:
        changes.update(CHANGES)
    assert content(tmp_path) == OLD


def test_a_journal_cannot_reach_outside_its_folder(tmp_path):
    files = {f"f/{STAGING}/journal": json.dumps({"../out": None}), f"f/{STAGING}/0.old": "planted"}
    with pytest.raises(InputError, match="damaged"):
        restore(fill(tmp_path, files) / "f")
    assert not (tmp_path / "out").exists()


def test_updates_take_turns(tmp_path):
    barrier = threading.Barrier(6)

    def add(_):
        barrier.wait()
        with updating(tmp_path) as changes:
            changes[f"{len(list(tmp_path.glob('*.txt')))}.txt"] = "taken"

    with ThreadPoolExecutor(6) as pool:
        list(pool.map(add, range(6)))
    assert content(tmp_path) == {f"{number}.txt": "taken" for number in range(6)}
