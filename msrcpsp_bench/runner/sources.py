"""The source of a ``file.py:function`` solver, which identifies it and travels to workers."""

import ast
from collections.abc import Iterator, Mapping
from hashlib import sha256
from pathlib import Path

from msrcpsp_instances.files import read_bytes


def sources_of(address: str) -> dict[str, bytes]:
    """The solver's file, and the modules and packages beside it that it imports, by relative path.

    Empty for a solver that is installed.
    """
    name = address.rpartition(":")[0]
    if not name.endswith(".py"):
        return {}
    root = Path(name).parent
    found: dict[str, bytes] = {}
    waiting = [Path(name)]
    while waiting:
        file = waiting.pop()
        key = file.relative_to(root).as_posix()
        if key not in found:
            found[key] = read_bytes(file)
            for module in _imports(found[key]):
                waiting += _files(root, module)
    return found


def digest(sources: Mapping[str, bytes]) -> str:
    return sha256(repr(sorted(sources.items())).encode()).hexdigest() if sources else ""


def _imports(source: bytes) -> Iterator[str]:
    try:
        tree = ast.parse(source)
    except (SyntaxError, ValueError):  # If it is ever imported, Python will say what is wrong.
        return
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name.partition(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.module and not node.level:
            yield node.module.partition(".")[0]


def _files(root: Path, module: str) -> list[Path]:
    if module.startswith("msrcpsp_"):  # A solver in a clone has the toolkit beside it.
        return []
    return [*root.glob(f"{module}.py"), *root.glob(f"{module}/**/*.py")]
