"""Finds a solver by name, entry point, ``module:function`` or ``file.py:function``."""

import sys
from hashlib import sha256
from importlib import import_module
from importlib.metadata import entry_points
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path
from types import ModuleType

from msrcpsp_instances import InputError, MsrcpspError
from msrcpsp_instances.errors import require
from msrcpsp_instances.text import did_you_mean, quoted
from msrcpsp_solvers.errors import described
from msrcpsp_solvers.protocol import Solver, SolverFunction
from msrcpsp_validator.modes import FIVE, PARETO

ENTRY_POINT_GROUP = "msrcpsp.solvers"
DEFAULT_SOLVER = "anneal"
DEFAULT_FRONT_SOLVERS = {PARETO: "sweep", FIVE: "mosa"}

# Named, not imported: listing or running one method should not load the others.
_BUILT_IN = {
    "anneal": "anneal.solver:anneal",
    "cpsat": "cpsat.solver:cpsat",
    "sls": "rules:sls",
    "rs": "rules:rs",
    "rule": "rules:rule",
    "random": "sampling:random",
    "aco": "aco:aco",
    "hantco": "aco:hantco",
    "tabu": "tabu:tabu",
    "ga": "ga:ga",
    "sweep": "sweep:sweep",
    "paco": "paco:paco",
    "nsga2": "nsga2:nsga2",
    "bntga": "bntga:bntga",
    "mosa": "mosa.solver:mosa",
}
_registered: dict[str, SolverFunction] = {}


def register(name: str, function: SolverFunction) -> None:
    """Names a solver for the rest of this process. Packages use an entry point instead."""
    if name in _BUILT_IN:
        raise InputError(f"{name} is the name of a built-in solver")
    _registered[name] = function


def solver_names() -> list[str]:
    plugged = sorted(entry_points(group=ENTRY_POINT_GROUP).names)
    return list(dict.fromkeys([*_BUILT_IN, *_registered, *plugged]))


def find_solver(solver: str | SolverFunction | Solver) -> Solver:
    if isinstance(solver, Solver):
        return solver
    if callable(solver):
        return Solver(getattr(solver, "__name__", type(solver).__name__), solver)
    require("solver", solver, str, "a name or a function")
    if solver in _registered:
        return Solver(solver, _registered[solver])
    source, _, attribute = _address(solver).rpartition(":")
    try:
        module = _import_file(Path(source)) if source.endswith(".py") else import_module(source)
    except MsrcpspError:
        raise
    except (Exception, SystemExit) as error:
        raise InputError(f"cannot load the solver: {described(error)}", source) from error
    function = getattr(module, attribute, None)
    if not callable(function):
        nearest = did_you_mean(attribute, [n for n, f in vars(module).items() if callable(f)])
        raise InputError(f"it has no function {quoted(attribute)}{nearest}", source)
    return Solver(solver, function)


def _address(name: str) -> str:
    if name in _BUILT_IN:
        return f"msrcpsp_solvers.methods.{_BUILT_IN[name]}"
    if ":" in name:
        return name
    for point in entry_points(group=ENTRY_POINT_GROUP, name=name):
        return f"{point.module}:{point.attr}"
    names = solver_names()
    raise InputError(
        f"there is no solver {quoted(name)}{did_you_mean(name, names) or '.'} "
        f"Choose from {', '.join(names)}, "
        "or give module:function or file.py:function"
    )


def _import_file(path: Path) -> ModuleType:
    if not path.is_file():
        raise InputError("no such file", path)
    path = path.resolve()
    # Two files of one name stay apart, and an edited file is loaded anew.
    name = f"{path.stem}_{sha256(bytes(path) + path.read_bytes()).hexdigest()[:12]}"
    if name not in sys.modules:
        spec = spec_from_file_location(name, path)
        assert spec is not None
        assert spec.loader is not None
        if str(path.parent) not in sys.path:
            sys.path.append(str(path.parent))  # It may import its neighbours, as a script can.
        sys.modules[name] = module_from_spec(spec)
        try:
            spec.loader.exec_module(sys.modules[name])
        except BaseException:
            del sys.modules[name]
            raise
    return sys.modules[name]
