"""Runs the examples of the README and of each docs page, and follows their links.

A page's `sh` and `python` blocks run in order, in one folder, with no official instance installed.
A block that begins with `# file: NAME` or `% file: NAME` is saved instead. `console` blocks need
the network, a cluster or a long time.
"""

import os
import re
import shlex
import shutil
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import pytest

from docs import make_api
from msrcpsp_bench import Limits, RunFolder, compare, solve

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
TUTORIAL = ROOT / "docs/tutorial.md"
TEAMS = ROOT / "docs/tutorial-teams.md"
TUNING = ROOT / "docs/tuning.md"
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
FILE = re.compile(r"[#%] file: (.*)\n")


def text_of(page):
    return page.read_text(encoding="utf-8")


def examples(page):
    blocks = BLOCK.findall(text_of(page))
    return [(kind, code) for kind, code in blocks if kind in ("sh", "python") or FILE.match(code)]


def anchors(page):
    headings = re.findall(r"^#+ (.*)", BLOCK.sub("", text_of(page)), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading).lower().replace(" ", "-") for heading in headings}


def follow(page, folder, command, msrcpsp):
    """Does what the page says, with `msrcpsp` for that command. Returns what was printed."""
    printed = ""
    for language, code in examples(page):
        if file := FILE.match(code):
            (folder / file[1]).write_text(code[file.end() :], encoding="utf-8")
        elif language == "python":
            done = command(sys.executable, "-c", code)
            assert done.returncode == 0, done.stderr
            printed += done.stdout
        else:
            for line in code.replace("\\\n", " ").splitlines():
                words = shlex.split(line, comments=True)
                plain = words[0] == "msrcpsp" and not set(line) & set("|<>*$")
                if not plain and not shutil.which("sh"):
                    pytest.skip("needs a POSIX shell")
                done = msrcpsp(*words[1:]) if plain else command("sh", "-c", line)
                said = re.search(r"# exits with (\d+)$", line)
                assert done.returncode == (int(said[1]) if said else 0), (line, done.stderr)
                printed += done.stdout
    return printed


@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if examples(page) and page not in (TUTORIAL, TEAMS, TUNING)],
    ids=lambda page: page.name,
)
def test_the_examples_run(page, command, msrcpsp, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    follow(page, tmp_path, command, msrcpsp)


def test_the_examples_of_tuning_work(command, msrcpsp, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    printed = follow(TUNING, tmp_path, command, msrcpsp)
    assert re.search(r"(?s) 1  population=10 .* 2  population=100 ", printed)
    default, tuned = re.search(r"default ([\d.]+), tuned ([\d.]+)", printed).groups()
    assert float(tuned) < float(default)
    # The budget ends within a generation, and pymoo's randomness comes from the run's seed.
    assert re.search(r"keys.py:evolve.* 500 evaluations", printed)
    limits = Limits(evaluations=50)
    first, again = (solve("sample_50", "keys.py:evolve", limits=limits) for _ in range(2))
    assert first.schedule == again.schedule


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    """The scripts of a new environment that has the wheel and our libraries, but not the clone."""
    home = tmp_path_factory.mktemp("installed")
    env = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}

    def output(*words, cwd=home):
        return subprocess.check_output(words, cwd=cwd, env=env, encoding="utf-8")

    output(sys.executable, "-m", "hatchling", "build", "-twheel", "-d", home, cwd=ROOT)
    venv.create(home / "venv", symlinks=os.name != "nt")
    paths = sysconfig.get_paths("venv", vars={"base": home / "venv", "platbase": home / "venv"})
    python = shutil.which("python", path=paths["scripts"])
    install = ("install", "--no-index", "--no-deps", "--no-compile", *home.glob("*.whl"))
    output(sys.executable, "-m", "pip", "--python", python, *install)
    # Python does not read the .pth files in these folders, which lead to the clone.
    libraries = "\n".join(path for path in sys.path if path.endswith("site-packages"))
    Path(paths["purelib"], "libraries.pth").write_text(libraries, encoding="utf-8")
    found = output(python, "-c", "import msrcpsp_bench as it; print(it.__file__)")
    assert Path(found.strip()).is_relative_to(home)
    return paths["scripts"]


@pytest.fixture
def wheel(installed, command, monkeypatch):
    """Runs the wheel's `msrcpsp`, which is also the one that a shell finds."""
    monkeypatch.delenv("PYTHONPATH", raising=False)
    monkeypatch.setenv("PATH", installed, prepend=os.pathsep)
    return lambda *words: command(shutil.which("msrcpsp", path=installed), *words)


def test_the_tutorial_works_with_the_wheel_outside_the_clone(wheel, command, tmp_path):
    printed = follow(TUTORIAL, tmp_path, command, wheel)
    assert "sample_100: 229 hours" in printed
    assert "Cannot take a larger sample than population" in printed
    promised = re.findall(r"`(do[.-][\w.-]+)`", text_of(TUTORIAL))
    assert sorted(file.name for file in tmp_path.glob("paper/do*")) == sorted(promised)
    table = text_of(tmp_path / "paper/do.tex")
    assert all(text in table for text in ("Hill climbing", "GA", "tab:results-do", r"sample\_200"))
    if shutil.which("pdflatex"):
        done = command("pdflatex", "-interaction=nonstopmode", "article.tex")
        assert done.returncode == 0, done.stdout


def test_the_tutorial_for_teams_works_with_the_wheel(wheel, command, tmp_path):
    printed = follow(TEAMS, tmp_path, command, wheel)
    assert re.search(r"(?m)^ +1  share=0.1 ", printed)
    gaps = dict(re.findall(r"(?m)^ +\d  (Redraw|GA|Random) +([\d.]+)%", printed))
    assert [round(float(gaps[name])) for name in ("Redraw", "GA", "Random")] == [5, 3, 6]
    table = text_of(tmp_path / "paper/do.tex")
    assert all(text in table for text in ("Redraw", r"team\_40", "5,000 evaluations"))
    assert "15 of 15 runs are valid" in printed
    assert (tmp_path / "leaderboard/entries/redraw").is_dir()
    assert "--param share=0.1 --set teams-hard --runs 3 --time-limit 60" in printed

    settings = "--param share=0.1 --set sample-teams --runs 5 --evaluations 1000"
    done = wheel("run", "--solver", "redraw.py:redraw", *settings.split(), "-o", "runs/whole")
    assert done.returncode == 0, done.stderr
    shards, whole = tmp_path / "runs/redraw", tmp_path / "runs/whole"
    assert [len(RunFolder.read(shards / k).rows()) for k in "123"] == [5, 5, 5]
    assert schedules(shards) == schedules(whole)
    of_shards, of_whole = (compare({"Redraw": runs}, "ga").rows() for runs in (shards, whole))
    assert repr(of_shards) == repr(of_whole)  # NaN equals nothing.


def schedules(path):
    folder = RunFolder.read(path)
    keys = [(row["instance"], row["mode"], row["repetition"]) for row in folder.rows()]
    return {key: folder.schedules(*key) for key in keys}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_links_lead_somewhere(page):
    for link in re.findall(r"\]\((?!https?:)([^)]+)\)", BLOCK.sub("", text_of(page))):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        assert target.exists(), link
        assert not anchor or anchor in anchors(target), link


def test_the_manual_lists_every_page():
    index = text_of(ROOT / "docs/README.md")
    assert {page.name for page in PAGES if f"({page.name})" not in index} == {"README.md"}


def test_the_map_shows_what_is_there():
    page = text_of(ROOT / "docs/development.md")
    named = re.findall(r"`((?:msrcpsp_bench|solvers|validator|instances|tests)/[^`]*)`", page)
    for package, rows in re.findall(r"(?m)^(\S+/).*\n((?: .*\n)+)", BLOCK.search(page)[2]):
        named += [package + name for row in rows.splitlines() for name in row[:31].split()]
    assert "solvers/msrcpsp_solvers/kernels/" in named
    assert [name for name in named if not (ROOT / name).exists()] == []


def test_the_judge_is_as_long_as_the_manual_says():
    rows = re.findall(r"(?m)(`.*`) \| about (\d+) \|$", text_of(ROOT / "docs/development.md"))
    assert len(rows) == 6
    for names, said in rows:
        first, *others = re.findall("`(.*?)`", names)
        first = ROOT / "validator/msrcpsp_validator" / first
        lines = sum(text_of(file).count("\n") for file in [first, *map(first.with_name, others)])
        assert lines == pytest.approx(int(said), rel=0.1), names


def test_the_api_reference_is_current():
    assert text_of(make_api.PAGE) == make_api.render(), "run: python docs/make_api.py"
