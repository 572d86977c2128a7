"""Tells one version of a program from another, so that a folder never mixes them unawares.

A program is the files that its address or its command line names, and the code that those import or
name in turn. A solver without a file, as in a notebook, is its compiled code and the global
functions, classes and plain values that this uses.
"""

import ast
import dis
import os
import re
import shutil
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cache, lru_cache
from hashlib import file_digest, sha256
from importlib.util import find_spec
from pathlib import Path
from types import CellType, CodeType, FunctionType, ModuleType
from typing import Any, NamedTuple

import numpy as np

import msrcpsp_solvers
from msrcpsp_bench.runner.execution.fresh_start import is_installed
from msrcpsp_bench.runner.execution.targets import imported_as, is_ours
from msrcpsp_instances import InputError
from msrcpsp_instances.files import read_bytes

TOOLKIT = msrcpsp_solvers.__name__
_FILE_HASH, _DEFINITION_HASH = 16, 12
_PATH = re.compile(r"[\w./\\+-]+")
_COMMENT = re.compile(r"(^|\s)(#|//|REM ).*")
_SCRIPT = re.compile(r"\.(py|sh|bash|bat|cmd|ps1|jl|r|m|js|mjs|rb|pl|lua|mzn)", re.IGNORECASE)
_COMPILED = re.compile(r"\.(exe|dll|so|jar|class|java|c|cc|cpp|go|rs)", re.IGNORECASE)
_EXECUTABLE = b"#!", b"\x7fELF", b"\xcf\xfa\xed\xfe", b"\xca\xfe\xba\xbe"
_WRAPPED = "__wrapped__", "__func__", "fget", "func", "args", "keywords"
_SYSTEM_FOLDERS = Path("/bin"), Path("/usr/bin"), Path(sys.executable).parent

FindFiles = Callable[[], dict[str, Path]]
"""Lists a program's files by name, on the computer that calls it."""


class Version(NamedTuple):
    """Hashes by name. ``data`` are of files that the program may read or write, such as a log."""

    code: Mapping[str, str]
    data: Mapping[str, str] = {}

    @property
    def hashes(self) -> dict[str, str]:
        return {**self.code, **self.data}


def hashed(files: Mapping[str, Path]) -> Version:
    """The hashes of those files that can be read now."""
    code: dict[str, str] = {}
    data: dict[str, str] = {}
    for name, path in files.items():
        with suppress(OSError):
            status = path.stat()
            stamp = status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns
            (code if _is_code(path) else data)[name] = _hash(path.absolute(), stamp)
    return Version(code, data)


def changed(old: Mapping[str, str], new: Mapping[str, str]) -> list[str]:
    """The names with another hash. A name that only one side has is no evidence of an edit.

    A program may be installed on a cluster's workers alone, and its log may appear later.
    """
    return [n for n in old if new.get(n, old[n]) != old[n] and not hashed_anew(old[n], new[n])]


def hashed_anew(old: object, new: object) -> bool:
    """Whether a definition was hashed by an earlier release's rule, which gave longer hashes."""
    pattern = rf"(\w+ |)[0-9a-f]{{{_FILE_HASH}}}\n\1[0-9a-f]{{{_DEFINITION_HASH}}}"
    return re.fullmatch(pattern, f"{old}\n{new}") is not None


def digest(sources: Mapping[str, bytes]) -> str:
    """The ``source`` of a manifest, which is all that version 1 knows of a solver's files."""
    return sha256(repr(sorted(sources.items())).encode()).hexdigest() if sources else ""


@cache
def built_in_version() -> Version:
    """One hash for all the solvers of the toolkit, because they share their kernels."""
    files = Path(msrcpsp_solvers.__file__).parent.rglob("*.py")
    texts = sorted(read_bytes(file).replace(b"\r\n", b"\n") for file in files)
    return Version({TOOLKIT: sha256(b"\0".join(texts)).hexdigest()[:_FILE_HASH]})


def module_files(modules: Iterable[str], *, installed: bool) -> dict[str, Path]:
    """These modules' packages and what they import. Libraries count only with ``installed``."""
    found: dict[str, Path] = {}
    for name in sorted({module.partition(".")[0] for module in modules}):
        for root in _roots(name):
            if not is_installed(str(root)):
                found |= with_imports(root, _files_of(root, name))
            elif installed:
                found |= {f.relative_to(root).as_posix(): f for f in _files_of(root, name)}
    return found


def command_files(words: Sequence[str]) -> dict[str, Path]:
    """What the words name: by a path, on the ``PATH``, or as a module or class without a suffix.

    Interpreters belong to the system, and an update of theirs is no edit of the program.
    """
    names = {n for word in words for n in (word, word.partition("=")[2], *_PATH.findall(word))}
    named = {name: Path(shutil.which(name) or name) for name in names}
    for folder in (".", *filter(os.path.isdir, names)):
        modules = (word.replace(".", "/") + end for word in words for end in (".py", ".class"))
        named |= {Path(folder, module).as_posix(): Path(folder, module) for module in modules}
    waiting = [(name, file) for name, file in sorted(named.items()) if _is_users(file)]
    found: dict[Path, tuple[str, Path]] = {}
    for name, file in waiting:
        if file.resolve() not in found:
            found[file.resolve()] = name, file
            waiting += [(other.as_posix(), other) for other in _used_by(file)]
    return dict(found.values())


def _used_by(script: Path) -> Iterator[Path]:
    """The code that a script imports, or names by a path from its own or the working folder."""
    if script.suffix == ".py":
        yield from with_imports(script.parent, [script]).values()
        if not script.is_absolute():  # `python -m` imports from the working folder.
            yield from with_imports(Path(), [script]).values()
    if _SCRIPT.fullmatch(script.suffix) or _start(script, 2) == b"#!":
        text = _COMMENT.sub("", _start(script, 1 << 18).decode(errors="replace"))
        for name in set(_PATH.findall(text)):
            # In "$HERE/bin/solver", the variable stands for the script's folder.
            for file in (Path(name), script.parent / name, script.parent / name.partition("/")[2]):
                if not file.suffix == script.suffix == ".py" and _is_users(file) and _is_code(file):
                    yield file


def _is_users(file: Path) -> bool:
    return os.path.isfile(file) and file.parent not in _SYSTEM_FOLDERS  # noqa: PTH113 - never raises


def _is_code(file: Path) -> bool:
    by_name = _SCRIPT.fullmatch(file.suffix) or _COMPILED.fullmatch(file.suffix)
    return bool(by_name) or _start(file, 4).startswith(_EXECUTABLE)


def _start(file: Path, size: int) -> bytes:
    with suppress(OSError), file.open("rb") as opened:
        return opened.read(size)
    return b""


def with_imports(root: Path, files: Iterable[Path]) -> dict[str, Path]:
    """Python files, and the modules and packages in ``root`` that they import, by relative path."""
    found: dict[str, Path] = {}
    for file in (waiting := list(files)):
        if (key := file.relative_to(root).as_posix()) not in found:
            found[key] = file
            waiting += [other for module in _imports(file) for other in _files_of(root, module)]
    return found


def _imports(file: Path) -> Iterator[str]:
    with suppress(SyntaxError, ValueError):  # If it is ever imported, Python says what is wrong.
        for node in ast.walk(ast.parse(read_bytes(file))):
            if isinstance(node, ast.Import):
                yield from (alias.name.partition(".")[0] for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and node.module and not node.level:
                yield node.module.partition(".")[0]


def _files_of(root: Path, module: str) -> list[Path]:
    """The files of a top-level module or package in this folder."""
    if is_ours(module):  # A solver in a clone has the toolkit beside it.
        return []
    return [*root.glob(f"{module}.py"), *root.glob(f"{module}/**/*.py")]


def _roots(module: str) -> list[Path]:
    """The folders that hold a top-level module or package. Finding it runs none of its code."""
    with suppress(ImportError, ValueError):
        if spec := find_spec(module):
            file = [spec.origin] if spec.origin and spec.has_location else []
            return [Path(place).parent for place in spec.submodule_search_locations or file]
    return []


@lru_cache(maxsize=4096)
def _hash(path: Path, stamp: object) -> str:
    """``stamp`` is the key of the cache, so that a large program is not read after every run."""
    with path.open("rb") as file:
        return file_digest(file, "sha256").hexdigest()[:_FILE_HASH]


class Definitions:
    """``hashes`` has a value without a file, and each global that it uses, by name.

    ``modules`` are those that it takes code from. Its pickle cannot serve, because that changes
    when a notebook's kernel restarts, and Python keeps no source of a prompt's functions.
    """

    def __init__(self, name: str, value: object) -> None:
        self.modules: set[str] = set()
        self.hashes: dict[str, str] = {}
        self._waiting = [(name, value)]
        try:
            for used, value in self._waiting:
                if used not in self.hashes:
                    self.hashes[used] = _short(self._text(value, ()))
        except RecursionError:
            raise InputError(f"{name} uses an object that is nested too deeply") from None
        self.hashes = dict(sorted(self.hashes.items()))
        self.digest = _short(repr(self.hashes))

    def _text(self, value: Any, within: tuple[int, ...]) -> str:
        if type(value) in (type(None), bool, int, float, str, bytes, range):
            return repr(value)
        parts = [] if id(value) in within else self._parts(value)
        texts = [self._text(part, (*within, id(value))) for part in parts]
        in_order = sorted(texts) if isinstance(value, set | frozenset) else texts
        return f"{type(value).__name__}({', '.join(in_order)})"

    def _parts(self, value: Any) -> Iterable[object]:
        if place := (value.__name__,) if isinstance(value, ModuleType) else imported_as(value):
            self.modules.add(place[0])
            return place
        if isinstance(value, FunctionType):
            self._follow(value.__code__, value.__globals__)
            cells = [cell.cell_contents for cell in value.__closure__ or () if cell != CellType()]
            return value.__code__, value.__defaults__, value.__kwdefaults__, cells
        if isinstance(value, CodeType):
            return value.co_code, value.co_consts, value.co_names
        if isinstance(value, np.ndarray | np.generic):
            return [value.tolist()]
        if isinstance(value, tuple | list | set | frozenset | dict):
            return value.items() if isinstance(value, dict) else value
        if isinstance(value, type):
            members = [m for m in vars(value).items() if m[0][:2] != "__" or callable(m[1])]
            return [*value.__bases__, *sorted(members, key=lambda member: member[0])]
        # Of any other object, the function that it wraps, and the attributes of the user's class.
        inner = (getattr(value, name, None) for name in _WRAPPED)
        own = not imported_as(type(value)) and type(value).__module__ != "builtins"
        return [*inner, *([type(value), getattr(value, "__dict__", None)] if own else [])]

    def _follow(self, code: CodeType, names: Mapping[str, object]) -> None:
        for step in dis.get_instructions(code):
            if step.opname == "IMPORT_NAME":
                self.modules.add(step.argval)
            elif step.opname in ("LOAD_GLOBAL", "LOAD_NAME") and step.argval in names:
                self._waiting.append((step.argval, names[step.argval]))
        for constant in code.co_consts:
            if isinstance(constant, CodeType):
                self._follow(constant, names)


def _short(text: str) -> str:
    return sha256(text.encode(errors="replace")).hexdigest()[:_DEFINITION_HASH]
