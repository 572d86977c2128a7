"""Fetching, from a loopback server only, of two generated stand-ins for official instances."""

import io
from hashlib import sha256
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from threading import Thread
from zipfile import ZipFile

import pytest

from msrcpsp_instances import catalogue, format_instance, generate, load_instance
from msrcpsp_instances.fetching import download

FILES = {
    name: format_instance(generate(5, 2, 2, 2, seed)).encode()
    for seed, name in enumerate(["10_3_5_3", "10_5_8_5"])
}
FIRST, SECOND = FILES


class Mirror(BaseHTTPRequestHandler):
    """``server.script`` holds what happens to the next requests: a status, or a mishap."""

    protocol_version = "HTTP/1.1"

    def do_GET(self):
        self.server.asked.append(self.path)
        self.server.clients.add(self.client_address)
        step = self.server.script.pop(0) if self.server.script else None
        self.close_connection = step in ("cut", "drop")
        if step == "drop":
            return
        data = self.server.files.get(self.path)
        status, *retry_after = step if isinstance(step, tuple) else [200 if data else 404]
        body = data if status == 200 else b"sorry"
        self.send_response(status)
        for value in retry_after:
            self.send_header("Retry-After", value)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body[:99] if step == "cut" else body)

    def log_message(self, *args):
        pass


@pytest.fixture(autouse=True)
def data(tmp_path, monkeypatch):
    for name, content in FILES.items():
        entry, rows = catalogue.by_name(name), catalogue._rows("imopse")
        row = rows[name].replace(entry.sha256, sha256(content).hexdigest())
        monkeypatch.setitem(rows, name, row)
    monkeypatch.setattr(download, "PAUSES", (0, 0))
    monkeypatch.setenv("MSRCPSP_DATA", str(tmp_path / "data"))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    return tmp_path / "data"


@pytest.fixture
def shared(shared, data, monkeypatch):
    """Other people's files, of which none is installed."""
    monkeypatch.setenv("MSRCPSP_DATA", str(data))
    return shared


@pytest.fixture
def server(monkeypatch):
    with ThreadingHTTPServer(("127.0.0.1", 0), Mirror) as server:
        server.files = {f"/Small/{name}.def": content for name, content in FILES.items()}
        server.asked, server.script, server.clients = [], [], set()
        server.waits = []
        monkeypatch.setattr(download, "sleep", server.waits.append)
        server.url = f"http://127.0.0.1:{server.server_port}/"
        Thread(target=server.serve_forever, args=[0.01]).start()
        yield server
        server.shutdown()


@pytest.fixture
def fetch(msrcpsp):
    return lambda source, names=FILES: msrcpsp("instances", "fetch", *names, "--from", source)


def installed(data):
    return {path.stem: path.read_bytes() for path in data.rglob("[!.]*") if path.is_file()}


def zipped(members):
    with ZipFile(buffer := io.BytesIO(), "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def test_the_default_is_the_pinned_commit():
    assert catalogue.by_name(FIRST).url == (
        "https://raw.githubusercontent.com/imopse/iMOPSE/3d23454cb2ebb190de111fb3d0cabcfeb3665984"
        "/configurations/problems/MSRCPSP/Small/10_3_5_3.def"
    )
    assert catalogue.members("set-2b")[0].url.startswith(
        "https://raw.githubusercontent.com/youngkd/MSPSP-InstLib"
        "/f77644175b84beed3bd365315412abee1a15eea1/instances/set-2/set-2b/inst_set2b_"
    )


def test_mslib_has_no_address_and_says_how_to_get_it(msrcpsp):
    done = msrcpsp("instances", "fetch", "MSLIB1")
    assert (done.returncode, done.stderr.count("fetch MSLIB1 --from")) == (2, 1)


@pytest.mark.parametrize("mishap", [(503,), (500,), (429,), "drop", "cut"])
def test_one_mishap_is_tried_again(fetch, server, data, mishap):
    server.script = [None, mishap]
    assert (fetch(server.url).returncode, installed(data), len(server.asked)) == (0, FILES, 3)


def test_retry_after_is_honoured_on_one_connection(fetch, server, data):
    server.script = [(429, "7"), (403, "Wed, 21 Oct 2015 07:28:00 GMT")]
    done = fetch(server.url)
    assert (done.returncode, installed(data), len(server.clients)) == (0, FILES, 1)
    assert (server.waits, "7 s" in done.stderr) == ([7, 0], True)


@pytest.mark.parametrize(
    ("refusal", "tries"), [((429,), 3), ((429, "3600"), 1), ((403,), 1), ("drop", 3)]
)
def test_a_server_that_keeps_refusing_gives_one_message(fetch, server, data, refusal, tries):
    server.script = [None, *[refusal] * 99]
    done = fetch(server.url, [FIRST, SECOND, "d36"])
    [error] = [line for line in done.stderr.splitlines() if line.startswith("error")]
    assert (done.returncode, "--from" in error, len(server.asked)) == (2, True, 1 + tries)
    assert (installed(data), sum(server.waits)) == ({FIRST: FILES[FIRST]}, 0)
    assert ("cannot reach the server" if refusal == "drop" else "the server answered") in error


def test_a_second_call_downloads_only_an_altered_file_and_keeps_that(fetch, server, data):
    assert "2 fetched" in fetch(server.url).stderr
    assert installed(data) == FILES
    assert len(load_instance(FIRST).tasks) == 5
    done = fetch(server.url)
    assert (done.returncode, "2 present" in done.stderr, len(server.asked)) == (0, True, 2)
    (data / f"Small/{FIRST}.def").write_bytes(b"edited")
    assert "see the copy kept" in fetch(server.url).stderr
    assert sorted(installed(data).values()) == sorted([*FILES.values(), b"edited"])


@pytest.mark.parametrize("fault", ["the transfer was cut", "wrong checksum", "answered 404"])
def test_a_failed_file_leaves_nothing_and_a_later_call_completes(fetch, server, data, fault):
    path, whole = f"/Small/{FIRST}.def", dict(server.files)
    if "cut" in fault:
        server.script = ["cut"] * 3
    else:
        server.files[path] = None if "404" in fault else FILES[SECOND]
    done = fetch(server.url)
    assert (done.returncode, fault in done.stderr, FIRST in done.stderr) == (2, True, True)
    assert installed(data) == {SECOND: FILES[SECOND]}
    server.files = whole
    assert (fetch(server.url).returncode, installed(data)) == (0, FILES)


def test_a_zip_by_path_or_url_whose_paths_have_no_say(fetch, server, data, tmp_path):
    archive = zipped({f"../../{FIRST}.def": FILES[FIRST], f"repo/x/{SECOND}.def": FILES[SECOND]})
    (tmp_path / "all.zip").write_bytes(archive)
    server.files = {"/all.zip": archive}
    assert fetch(tmp_path / "all.zip", [FIRST]).returncode == 0
    assert fetch(server.url + "all.zip").returncode == 0
    assert installed(data / "Small") == FILES


def test_a_damaged_zip(fetch, tmp_path):
    whole = zipped({f"{FIRST}.def": FILES[FIRST]})
    damaged = {"not a whole zip": whole[:-30], "cannot unpack": whole.replace(b"Tasks", b"Tusks")}
    for error, content in damaged.items():
        (tmp_path / "all.zip").write_bytes(content)
        done = fetch(tmp_path / "all.zip", [FIRST])
        assert (done.returncode, error in done.stderr) == (2, True)


def test_a_folder_gives_what_it_has_unless_more_was_asked_for(fetch, data, tmp_path):
    (clone := tmp_path / "clone/deep").mkdir(parents=True)
    assert fetch(clone.parent, []).returncode == 2
    (clone / f"{FIRST}.def").write_bytes(FILES[FIRST].replace(b"\n", b"\r\n"))
    assert fetch(clone.parent, []).returncode == 0
    assert installed(data) == {FIRST: FILES[FIRST]}
    done = fetch(clone.parent)
    assert (done.returncode, f"it has no {SECOND}.def" in done.stderr) == (2, True)


def test_the_real_files_pass_their_checksums(fetch, shared, data):
    done = fetch(shared, ["d36"])
    assert (done.returncode, len(installed(data))) == (0, 36)


def test_copies_in_the_older_numbering_are_installed_in_the_current(fetch, shared):
    names = [file.stem for file in (shared / "field/old-ids").glob("*.def")]
    official = [load_instance(shared / f"imopse/d36/{name}.def") for name in names]
    assert "4 fetched" in fetch(shared / "field/old-ids", names).stderr
    assert list(map(load_instance, names)) == official
    assert "4 present" in fetch(shared / "field/old-ids", names).stderr


def test_another_problem_under_an_official_name_is_refused(fetch, shared, data):
    done = fetch(shared / "field/other-problem", [])
    assert (done.returncode, "wrong checksum" in done.stderr, data.exists()) == (2, True, False)


def test_mslib_from_a_zip_of_zips_by_fingerprint(fetch, shared, data, tmp_path):
    with ZipFile(shared / "teams/MSLIB1.zip") as release:
        first, second = (release.read(f"MSLIB1/MSLIB_Set1_{k}.msrcp") for k in (1, 2))
    other_release = first.replace(b"\n130\n", b"\n129\n", 1)
    assert other_release != first
    inner = zipped({"a/MSLIB_Set1_1.msrcp": other_release, "a/renamed.msrcp": second})
    (tmp_path / "all.zip").write_bytes(zipped({"MSLIB/MSLIB1.zip": inner, "README": b"text"}))
    done = fetch(tmp_path / "all.zip", [])
    assert (done.returncode, "Snauwaert and Vanhoucke" in done.stderr) == (0, True)
    assert installed(data / "MSLIB1") == {"MSLIB_Set1_1": other_release, "MSLIB_Set1_2": second}
    assert "2 present" in fetch(tmp_path, ["MSLIB_Set1_1", "mslib_set1_2.msrcp"]).stderr


@pytest.mark.parametrize("folder", ["set-2/set-2c", "instances/set-2/set-2c", "set-2c"])
def test_mspsp_from_a_mirror_in_any_layout(fetch, shared, server, data, folder):
    files = sorted((shared / "teams/mspsp/set-2c").iterdir())[:2]
    server.files = {f"/{folder}/{file.name}": file.read_bytes() for file in files}
    assert fetch(server.url, [file.stem for file in files]).returncode == 0
    assert installed(data / "set-2c") == {file.stem: file.read_bytes() for file in files}


def test_psplib_and_levels_from_their_zip_files(msrcpsp, shared, data):
    words = ("instances", "fetch", "j301_*", "--from", shared / "psplib/psplib.zip")
    assert "Kolisch and Sprecher" in msrcpsp(*words).stderr
    assert "10 present" in msrcpsp(*words).stderr
    assert load_instance("j301_1").capacities == {1: 12, 2: 13, 3: 4, 4: 12}
    msrcpsp("instances", "fetch", "MSLIB_Set1_7", "--levels", "--from", shared / "teams/MSLIB1.zip")
    with_levels = load_instance("MSLIB_Set1_7_levels")
    assert (with_levels.has_levels, with_levels.basic) == (True, load_instance("MSLIB_Set1_7"))
    assert catalogue.by_name("j301_1").url.endswith("/benchmarks/rcpsp/data/j30/j301_1.sm")
