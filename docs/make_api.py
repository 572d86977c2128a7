"""Writes api.md from the signatures and docstrings of the public API: python docs/make_api.py

It reads them in the source text, so the page is the same under every version of Python.
"""

import ast
import inspect
import re
import sys
import textwrap
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

PAGE = Path(__file__).with_name("api.md")
WIDTH = 96
MODULES = ["msrcpsp_bench", "msrcpsp_bench.plots", "msrcpsp_bench.testing"]
# Classes that users get as results, but never import.
RETURNED = [
    "msrcpsp_validator.certificates:Bounds",
    "msrcpsp_validator.certificates:Certificate",
    "msrcpsp_solvers.decoder:Decoded",
    "msrcpsp_solvers.decoder:DecodedFive",
    "msrcpsp_solvers.result:FivePoint",
    "msrcpsp_validator.five:FiveScores",
    "msrcpsp_solvers.result:Improvement",
    "msrcpsp_solvers.result:Point",
    "msrcpsp_validator.records:Record",
    "msrcpsp_bench.runner.folder:StoredRun",
]
# Methods that only the toolkit's other modules call.
INTERNAL = re.compile(r"RunFolder\.(finished|stored|\w+_path)")
INTRODUCTION = """\
<!-- Made from the docstrings by `python docs/make_api.py`. Edit those, not this page. -->

# API reference

The [tutorial](tutorial.md) shows the main names at work. Costs and evaluations of type `Fraction`
are exact. The signatures use these short names:

| Type | Takes |
|---|---|
| `StrPath` | A `str` or a `Path` |
| `InstanceLike` | An `Instance`, a catalogue name or a path |
| `ObjectiveLike` | An `Objective`, a mode such as `"co"`, or a weight. None means `"do"`. |
| `ScheduleLike` | A `Schedule` or a path |
| `SolverFunction` | [A solver](solving.md#your-own-solver) of your own |"""


class UndocumentedError(Exception):
    """A public name, method or property has no docstring."""


def render() -> str:
    parts = [INTRODUCTION]
    for module in map(import_module, MODULES):
        public = {n: getattr(module, n) for n in module.__all__ if not n.startswith("_")}
        names = sorted(public, key=lambda name: (_section(public[name]), name.lower()))
        parts += [f"## `{module.__name__}`", inspect.getdoc(module) or ""]
        parts.append(" · ".join(f"[{name}](#{name.lower()})" for name in names))
        for name in names:
            parts += [f"### `{name}`", *_describe(name, public[name])]
    parts.append("## Types that these return")
    for value in map(resolve_name, RETURNED):
        parts += [f"### `{value.__name__}`", *_describe(value.__name__, value)]
    return "\n\n".join(parts) + "\n"


def _section(value: Any) -> int:
    """Functions come first, then classes, then exceptions."""
    return inspect.isclass(value) and 1 + issubclass(value, BaseException)


def _definition(value: Any) -> Any:
    """The value's `def` or `class`, with plain values in place of the names of its constants."""
    module = sys.modules[value.__module__]

    class Constants(ast.NodeTransformer):
        def visit_Name(self, node: ast.Name) -> ast.expr:
            constant = vars(module).get(node.id)
            return ast.Constant(constant) if type(constant) in (str, int, float) else node

    nodes = ast.parse(inspect.getsource(module)).body
    return Constants().visit([n for n in nodes if getattr(n, "name", None) == value.__name__][-1])


def _docstring(name: str, node: Any) -> str:
    if not (text := ast.get_docstring(node)):
        raise UndocumentedError(f"{name} needs a docstring")
    return text.replace("``", "`")


def _describe(name: str, value: Any) -> Iterator[str]:
    node = _definition(value)
    if not inspect.isclass(value):
        yield _code(_wrapped(_signature(name, node)))
        yield _docstring(name, node)
        return
    ours = [base for base in reversed(value.__mro__) if base.__module__.startswith("msrcpsp_")]
    body = [statement for base in ours for statement in _definition(base).body]
    methods = {s.name: s for s in body if isinstance(s, ast.FunctionDef)}
    if issubclass(value, BaseException):
        yield _code([f"class {name}({value.__base__.__name__})"])
    elif "__init__" in methods:
        yield _code(_wrapped(_signature(name, methods["__init__"])))
    else:
        fields = [ast.unparse(s).replace("'", '"') for s in body if isinstance(s, ast.AnnAssign)]
        kind = "(NamedTuple)" if issubclass(value, tuple) else ""
        yield _code([f"class {name}{kind}:", *(f"    {f}" for f in fields if _is_public(f))])
    yield _docstring(name, node)
    shown = [m for m in methods if _is_public(m) and not INTERNAL.fullmatch(f"{name}.{m}")]
    if shown:
        yield "\n".join(_member(name, methods[member]) for member in shown)


def _is_public(name: str) -> bool:
    return not name.startswith("_")


def _member(owner: str, node: ast.FunctionDef) -> str:
    decorators = " ".join(map(ast.unparse, node.decorator_list))
    if "property" in decorators:
        head = f"{node.name}: {ast.unparse(node.returns)}"
    else:
        name = f"{owner}.{node.name}" if "method" in decorators else node.name
        head = " ".join(_signature(name, node))
    text = _docstring(f"{owner}.{node.name}", node)
    return f"- `{head}`\\\n{textwrap.indent(text, '  ')}"


def _signature(name: str, node: ast.FunctionDef) -> list[str]:
    """The pieces of a signature, between which a line may break."""
    pieces = []
    for piece in ast.unparse(node.args).split(", "):
        if pieces and sum(map(pieces[-1].count, "([")) > sum(map(pieces[-1].count, ")]")):
            pieces[-1] += f", {piece}"
        else:
            pieces.append(piece)
    # Python supplies a first `self` or `cls`, and Hypothesis a first `draw`.
    if pieces[0].partition(":")[0] in ("self", "cls", "draw"):
        del pieces[0]
    returns = "" if node.name == "__init__" else f" -> {ast.unparse(node.returns)}"
    parameters = ",\n".join(piece.replace("=", " = ", 1) for piece in pieces)
    return f"{name}({parameters}){returns}".replace("'", '"').splitlines()


def _wrapped(pieces: list[str]) -> list[str]:
    lines = pieces[:1]
    for piece in pieces[1:]:
        if len(lines[-1]) + len(piece) < WIDTH:
            lines[-1] += f" {piece}"
        else:
            lines.append(f"    {piece}")
    return lines


def _code(lines: list[str]) -> str:
    """The tests run every `python` block, so this is a `py` one."""
    return "\n".join(["```py", *lines, "```"])


if __name__ == "__main__":
    PAGE.write_text(render(), encoding="utf-8", newline="\n")
