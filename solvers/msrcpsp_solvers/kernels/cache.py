"""A disk cache for kernels that follows all of their sources.

A kernel's machine code includes the kernels that it calls, the constants that it reads and the
layout of the tuples that it takes, wherever those are defined. numba checks only the kernel's own
file, and pip leaves the cache in place on an upgrade. So a digest of all those sources goes into
the names of the cache files. It is in the name, and not inside, because an outdated index cannot
even be opened safely: it is a pickle that may mention classes that no longer exist.
"""

import ast
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from hashlib import sha256
from importlib.util import resolve_name
from inspect import getsource
from pathlib import Path
from typing import Any

from numba.core.caching import CompileResultCacheImpl, FunctionCache
from numba.core.runtime.nrt import rtsys

_PACKAGE = __name__.partition(".")[0]


def source_digest(module: str) -> str:
    """Covers a loaded module and all that it imports from this package, directly or not.

    Of the other packages, a kernel can use only numbers, so those count by their value.
    """
    reached = [module]
    for name in reached:
        reached += [other for other in _read(name)[1] if other not in reached]
    digest = sha256()
    for name in sorted(reached):
        numbers = [item for item in vars(sys.modules[name]).items() if _is_constant(*item)]
        digest.update(_read(name)[0] + repr(numbers).encode())
    return digest.hexdigest()[:12]


def _is_constant(name: str, value: object) -> bool:
    return name.isupper() and isinstance(value, int | float)


@cache  # Read once, at import: a later upgrade must not lend its digest to the code in memory.
def _read(name: str) -> tuple[bytes, list[str]]:
    """The hash of a module's source, and the modules of this package that it imports."""
    module = sys.modules[name]
    source = getsource(module)
    imported = _imports(ast.parse(source), module.__package__)
    ours = [n for n in imported if n.partition(".")[0] == _PACKAGE and n in sys.modules]
    return sha256(source.encode()).digest(), ours


def _imports(tree: ast.AST, package: str | None) -> Iterator[str]:
    """The imports that run when the module is loaded. No other can give a kernel a global."""
    for node in ast.iter_child_nodes(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            origin = resolve_name("." * node.level + (node.module or ""), package)
            for alias in node.names:
                submodule = f"{origin}.{alias.name}"
                yield submodule if submodule in sys.modules else origin
        elif isinstance(node, ast.Try | ast.With) or (
            isinstance(node, ast.If) and "TYPE_CHECKING" not in ast.unparse(node.test)
        ):
            yield from _imports(node, package)


class _Naming(CompileResultCacheImpl):
    def __init__(self, function: Callable[..., Any]) -> None:
        self._digest = source_digest(function.__module__)
        super().__init__(function)

    def get_filename_base(self, fullname: str, abiflags: str) -> str:
        usual = super().get_filename_base(fullname, abiflags)
        return f"{usual}-{self._digest}"


class KernelCache(FunctionCache):
    """numba's cache, in files named ``module.kernel-line.pyXY-digest``."""

    _impl_class = _Naming

    def __init__(self, function: Callable[..., Any], quick: bool) -> None:
        """``quick`` loads machine code without preparing numba's compiler."""
        super().__init__(function)
        self._quick = quick

    def load_overload(self, signature: object, context: Any) -> object:
        """None if there is nothing to load, or if it is damaged. The kernel is then compiled."""
        if self._quick:  # Machine code needs only numba's runtime, and not its slow compiler.
            rtsys.initialize(context)
        else:
            context.refresh()
        try:
            return self._load_overload(signature, context)
        except Exception:  # A damaged pickle can raise anything.
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: object, compiled: object) -> None:
        """Also deletes what earlier versions of this kernel left behind. Failing does no harm."""
        current = self._impl.filename_base
        kernel, python = current.partition("-")[0], "py{}{}".format(*sys.version_info)
        with suppress(Exception):  # A full disk, or a damaged index that could not be replaced.
            super().save_overload(signature, compiled)
            for file in Path(self.cache_path).glob(f"{kernel}-*.{python}*.nb[ic]"):
                if not file.name.startswith(current):
                    file.unlink()
