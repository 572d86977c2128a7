"""Runs the examples of the README and of each docs page, and follows their links.

A page's `sh` and `python` blocks run in order, in one folder, with no official instance installed.
A block that begins with `# file: NAME` or `% file: NAME` is saved instead. `console` blocks need
the network, a cluster or a long time.
"""

import os
import re
import shlex
import shutil
import sys
import sysconfig
import venv
from pathlib import Path

import pytest

from docs import make_api

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
TUTORIAL = ROOT / "docs/tutorial.md"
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
    "page", [page for page in PAGES if examples(page) and page != TUTORIAL], ids=lambda p: p.name
)
def test_the_examples_run(page, command, msrcpsp, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    follow(page, tmp_path, command, msrcpsp)


@pytest.fixture
def installed(command, tmp_path_factory, monkeypatch):
    """The scripts of a new environment that has the wheel and our libraries, but not the clone."""
    monkeypatch.delenv("PYTHONPATH", raising=False)
    home = tmp_path_factory.mktemp("installed")
    command(sys.executable, "-m", "hatchling", "build", "-twheel", "-d", home, cwd=ROOT, check=True)
    venv.create(home / "venv", symlinks=os.name != "nt")
    paths = sysconfig.get_paths("venv", vars={"base": home / "venv", "platbase": home / "venv"})
    python = shutil.which("python", path=paths["scripts"])
    install = ("install", "--no-index", "--no-deps", "--no-compile", *home.glob("*.whl"))
    command(sys.executable, "-m", "pip", "--python", python, *install, check=True)
    # Python does not read the .pth files in these folders, which lead to the clone.
    libraries = "\n".join(path for path in sys.path if path.endswith("site-packages"))
    Path(paths["purelib"], "libraries.pth").write_text(libraries, encoding="utf-8")
    found = command(python, "-c", "import msrcpsp_bench as it; print(it.__file__)").stdout
    assert Path(found.strip()).is_relative_to(home)
    return Path(paths["scripts"])


def test_the_tutorial_works_with_the_wheel_outside_the_clone(installed, command, tmp_path):
    script = shutil.which("msrcpsp", path=installed)
    printed = follow(TUTORIAL, tmp_path, command, lambda *words: command(script, *words))
    assert "sample_100: 229 hours" in printed
    assert "Cannot take a larger sample than population" in printed
    promised = re.findall(r"`(do[.-][\w.-]+)`", text_of(TUTORIAL))
    assert sorted(file.name for file in tmp_path.glob("paper/do*")) == sorted(promised)
    table = text_of(tmp_path / "paper/do.tex")
    assert all(text in table for text in ("Hill climbing", "GA", "tab:results-do", r"sample\_200"))
    if shutil.which("pdflatex"):
        done = command("pdflatex", "-interaction=nonstopmode", "article.tex")
        assert done.returncode == 0, done.stdout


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


def test_the_api_reference_is_current():
    assert text_of(make_api.PAGE) == make_api.render(), "run: python docs/make_api.py"
