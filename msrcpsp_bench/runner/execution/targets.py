"""How a Python solver reaches another process: by its address, or else as a pickle."""

import inspect
import io
import pickle
import re
import sys
import threading
from contextlib import suppress
from dataclasses import dataclass, field
from importlib.metadata import entry_points
from pathlib import Path
from types import BuiltinMethodType, FunctionType, MethodType, ModuleType
from typing import Any

import cloudpickle

from msrcpsp_instances import InputError, Instance
from msrcpsp_solvers.errors import described
from msrcpsp_solvers.protocol import Solver, SolverFunction
from msrcpsp_solvers.registry import ENTRY_POINT_GROUP, find_solver

_PACKAGES = {"msrcpsp_bench", "msrcpsp_instances", "msrcpsp_solvers", "msrcpsp_validator"}
_PICKLING = threading.Lock()
"""cloudpickle has one list, for all threads, of the modules whose code it includes."""


@dataclass(frozen=True)
class PickledSolver:
    """A solver that no other process can import, such as one from a notebook.

    ``folder``, if not empty, holds copies of the user's modules that it imports.
    """

    name: str
    data: bytes = field(repr=False)
    folder: str = ""

    def __str__(self) -> str:
        return self.name

    def load(self) -> Solver:
        """Unpickles it, in the process that is to run it."""
        if self.folder:
            sys.path.append(self.folder)
        try:
            function, names = pickle.loads(self.data)
        except Exception as error:
            raise InputError(f"cannot load the solver: {described(error)}", self.name) from None
        _globals_of(function).update(names)
        return Solver(self.name, function)


def target_of(solver: str | SolverFunction) -> str | PickledSolver:
    """What an ``Executor`` needs to run this solver."""
    if isinstance(solver, str) and ":" in solver and not solver.startswith("__main__:"):
        return address_of(solver)
    found = find_solver(solver)
    if isinstance(solver, str) and (
        is_built_in(found.function) or entry_points(group=ENTRY_POINT_GROUP, name=solver)
    ):
        return address_of(solver)
    if getattr(found.function, "__module__", None) != "__main__":
        with suppress(InputError):
            return address_of(found.function)
    try:
        return PickledSolver(
            found.name, pickled((found.function, _annotation_names(found.function)))
        )
    except Exception as error:
        raise InputError(
            f"{found.name} runs in a process of its own, and uses an object that cannot be sent "
            f"there ({error}). Create that object inside the function"
        ) from None


def is_built_in(function: SolverFunction) -> bool:
    return (getattr(function, "__module__", None) or "").startswith("msrcpsp_solvers.")


def address_of(solver: str | SolverFunction) -> str:
    """The name under which another process finds this solver, whatever its working folder."""
    if isinstance(solver, str):
        source, _, name = solver.rpartition(":")
        if source:
            return f"{Path(source).resolve()}:{name}" if source.endswith(".py") else solver
    function = find_solver(solver).function
    module = sys.modules.get(getattr(function, "__module__", ""))
    names = [name for name, value in vars(module).items() if value is function] if module else []
    file = getattr(module, "__file__", None)
    if module and names and file:
        package = sys.modules.get((module.__package__ or "").partition(".")[0])
        if not getattr(package, "__file__", None):
            return f"{file}:{names[0]}"
        return solver if isinstance(solver, str) else f"{module.__name__}:{names[0]}"
    if isinstance(solver, str):
        return solver
    raise InputError(
        "the solver runs in a process of its own, so define it at the top level of a .py file"
    )


def imported_as(value: object) -> tuple[str, str] | None:
    """The module and name by which another process can import a function, method or class."""
    name = getattr(value, "__qualname__", None) if callable(value) else None
    home = getattr(value, "__module__", None)
    if isinstance(value, MethodType | BuiltinMethodType) and home != "builtins":
        # As `random.shuffle`, which is a method of the module's own generator.
        name, home = value.__name__, home or type(value.__self__).__module__
    if not (isinstance(name, str) and isinstance(home, str) and home in sys.modules):
        return None
    found: object = sys.modules[home]
    for part in name.split("."):
        found = getattr(found, part, None)
    return (home, name) if found is value and _is_importable(home) else None


def is_ours(module: str) -> bool:
    """Whether it is a module of the toolkit. A user's own may have a name that begins alike."""
    return module.partition(".")[0] in _PACKAGES


def _is_importable(module: str) -> bool:
    """Whether a new process would find the module. One that was loaded from a path is not found."""
    top = module.partition(".")[0]
    if is_ours(top) or top in sys.stdlib_module_names:  # This spares the search.
        return True
    return top not in ("", "__main__") and any(f.find_spec(top, None) for f in sys.meta_path)


def pickled(value: object) -> bytes:
    """A pickle that includes the code of every function and class that cannot be imported."""
    buffer = io.BytesIO()
    included: set[ModuleType] = set()

    class Pickler(cloudpickle.Pickler):  # type: ignore[misc]
        def reducer_override(self, item: object) -> Any:
            if type(item) is Instance:  # It holds no code, and plain pickle is five times as fast.
                return pickle.loads, (pickle.dumps(item),)
            if isinstance(item, FunctionType | type):
                module = sys.modules.get(item.__module__)
                listed = item.__module__ in cloudpickle.list_registry_pickle_by_value()
                if module and not listed and not _is_importable(module.__name__):
                    cloudpickle.register_pickle_by_value(module)
                    included.add(module)
            # Pickle would copy the generator behind `random.shuffle`, out of `random.seed`'s reach.
            owner = item.__self__ if isinstance(item, MethodType | BuiltinMethodType) else None
            if not isinstance(owner, ModuleType | None) and (place := imported_as(item)):
                return getattr, (sys.modules[place[0]], place[1])
            return super().reducer_override(item)

    with _PICKLING:
        try:
            Pickler(buffer).dump(value)
        finally:
            for module in included:
                cloudpickle.unregister_pickle_by_value(module)
    return buffer.getvalue()


def _annotation_names(function: SolverFunction) -> dict[str, object]:
    """The globals in annotations that are text. Pickle leaves them out, as no code uses them."""
    hints = getattr(function, "__annotations__", {}).values()
    words = re.findall(r"\w+", " ".join(hint for hint in hints if isinstance(hint, str)))
    return {name: value for name, value in _globals_of(function).items() if name in words}


def _globals_of(function: SolverFunction) -> dict[str, object]:
    return getattr(inspect.unwrap(function), "__globals__", {})
