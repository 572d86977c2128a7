"""The state from which every run of a Python solver starts: loaded, and never called.

A run takes place in a fork of the process that holds this state. That process never calls the
solver, not even to warm it up. It only imports the libraries and compiles the kernels that earlier
runs turned out to need, which saves later runs the time and tells them nothing.
"""

import gc
import os
import pickle
import random
import site
import sys
import sysconfig
from collections.abc import Callable, Mapping
from contextlib import suppress
from hashlib import sha256
from importlib import import_module
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from msrcpsp_bench.runner.execution.targets import is_ours
from msrcpsp_solvers.protocol import Solver

_LOADING_SEED = 2_718_281_828
_MOST_DRAWN_BYTES = 1 << 22
_GENERATORS = random.Random, np.random.Generator, np.random.RandomState
_CONSTANTS = int, float, str, tuple, np.ndarray, np.generic
_LIBRARY_HOMES = sysconfig.get_path("stdlib"), site.getusersitepackages()


class Kernel(NamedTuple):
    """A numba function, and in words the types for which it was compiled."""

    module: str
    name: str
    types: str


Preloads = Mapping[str | Kernel, bytes]
"""Libraries by name, and kernels with their pickled signatures, in the order of their loading."""


class FreshStart:
    """Loads a solver, and keeps this process fit to be forked for its runs."""

    def __init__(self, load: Callable[[], Solver]) -> None:
        random.seed(_LOADING_SEED)
        np.random.seed(_LOADING_SEED)
        self._open_files = _open_files()
        self.solver = load()
        self._states = random.getstate(), np.random.get_state()
        self._seeded = _seeded(random, random.Random), _seeded(np.random, np.random.RandomState)
        self._package = (getattr(self.solver.function, "__module__", "") or "").partition(".")[0]
        self._namespaces = [vars(m) for name, m in list(sys.modules.items()) if self._is_own(name)]
        self._namespaces.append(getattr(self.solver.function, "__globals__", {}))
        self._environment = dict(os.environ)
        self._take_stock()

    def preload(self, preloads: Preloads) -> None:
        """What cannot be loaded here is left to the runs."""
        for name in preloads:
            if isinstance(name, str):
                with suppress(Exception):
                    import_module(name)
        for kernel in _kernels():
            for key, signature in preloads.items():
                if key[:2] == _place(kernel):
                    with suppress(Exception):
                        kernel.compile(pickle.loads(signature))
        self._take_stock()

    def seed_generators(self, seed: int | None) -> None:
        """Seeds the global generators for a run, but leaves those that the solver's module has."""
        in_python, in_numpy = self._seeded
        random.setstate(self._states[0])
        np.random.set_state(self._states[1])
        if not in_python:
            random.seed(seed)
        if not in_numpy:
            np.random.seed(seed and seed % 2**32)
        if seed is not None and (numba := sys.modules.get("numba._helperlib")):
            for state in numba.rnd_get_np_state_ptr(), numba.rnd_get_py_state_ptr():
                numba.rnd_seed(state, seed % 2**32)

    def loaded_since(self) -> tuple[Preloads, bool]:
        """What a run has loaded that may be preloaded, and whether it read the user's own code."""
        new = [] if len(sys.modules) == len(self._modules) else list(sys.modules)
        new = [name for name in new if name not in self._modules]
        libraries = [name for name in new if not self._is_own(name)]
        found: dict[str | Kernel, bytes] = {}
        if libraries and os.environ == self._environment:  # A library may read its settings there.
            found |= dict.fromkeys(libraries, b"")
        compiled = [(k, s) for k, known in self._kernels for s in list(k.overloads)[known:]]
        # numba builds the values of global variables into a kernel, and the run may have set some.
        if compiled and self._digest() != self._constants:
            compiled = [(k, s) for k, s in compiled if is_ours(_place(k)[0])]
        for kernel, signature in compiled:
            with suppress(Exception):
                found[Kernel(*_place(kernel), str(signature))] = pickle.dumps(signature)
        return found, len(libraries) < len(new)

    def _take_stock(self) -> None:
        self._modules = set(sys.modules)
        self._kernels = [(kernel, len(kernel.overloads)) for kernel in _kernels()]
        self._constants = self._digest()
        self.can_fork = self._can_fork()
        gc.freeze()  # The collector would write to every object, and a fork then copy it.

    def _can_fork(self) -> bool:
        """Whether forks would be like new processes. On macOS, system libraries break in them.

        Forks lack the threads of their parent, and share its open files. They would also all draw
        the same numbers from a generator that the solver's module has made without a seed.
        """
        if sys.platform != "linux" or _open_files() != self._open_files:
            return False
        if any(type(v) in _GENERATORS for names in self._namespaces for v in names.values()):
            return False
        # Libraries that are ready for forks, such as OpenBLAS, end their threads at the first.
        if not (child := os.fork()):
            os._exit(0)
        os.waitpid(child, 0)
        with suppress(OSError):
            names = [(task / "comm").read_text() for task in Path("/proc/self/task").iterdir()]
            return sum(not name.startswith("jemalloc") for name in names) == 1
        return False

    def _is_own(self, name: str) -> bool:
        """Whether the module is the user's, and neither a library nor the toolkit."""
        file = getattr(sys.modules[name], "__dict__", {}).get("__file__")
        if not isinstance(file, str) or is_ours(name):
            return False
        return name.partition(".")[0] == self._package or not is_installed(file)

    def _digest(self) -> bytes:
        digest = sha256()
        for names in self._namespaces:
            for name, value in names.items():
                if isinstance(value, _CONSTANTS):
                    with suppress(Exception):
                        digest.update(pickle.dumps((name, value)))
        return digest.digest()


def is_installed(path: str) -> bool:
    """Whether a file or folder belongs to Python, or to a package that was installed into it."""
    return path.startswith(_LIBRARY_HOMES) or "site-packages" in path or "dist-packages" in path


def _seeded(module: Any, generator: Any) -> bool:
    """Whether a global generator has left the stream of ``_LOADING_SEED``, and not just drawn."""
    method = "randbytes" if module is random else "bytes"
    following = getattr(module, method)(16)
    streams = (getattr(generator(_LOADING_SEED), method)(n) for n in (16, _MOST_DRAWN_BYTES))
    return not any(following in stream for stream in streams)


def _kernels() -> list[Any]:
    """The numba functions that Python can call, but for those that start threads of their own."""
    if not (registry := sys.modules.get("numba.core.registry")):
        return []
    gc.unfreeze()
    return [
        kernel
        for kernel in gc.get_objects()
        if type(kernel) is registry.CPUDispatcher
        and not any(map(kernel.targetoptions.get, ("parallel", "no_cpython_wrapper")))
        and not _place(kernel)[0].startswith("numba.")
    ]


def _place(kernel: Any) -> tuple[str, str]:
    return kernel.py_func.__module__ or "", kernel.py_func.__qualname__


def _open_files() -> int:
    with suppress(OSError):
        return len(list(Path("/proc/self/fd").iterdir()))
    return 0
