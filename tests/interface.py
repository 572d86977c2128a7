"""Describes what users' programs can rely on: Python names and command flags.

A release freezes this with `python -m tests.interface > tests/frozen/interface-COMMIT.json`.
"""

import argparse
import dataclasses
import inspect
import json
import pkgutil
import re
from importlib import import_module
from unittest.mock import patch

PACKAGES = ["msrcpsp_bench", "msrcpsp_solvers", "msrcpsp_validator", "msrcpsp_instances"]
# Whoever builds a certificate in memory needs all of this module, which has no `__all__`.
CERTIFICATE_MODEL = "msrcpsp_validator.certificates.model"


def public_names():
    """Each public name as `module:name`. A class is also public where it is defined."""
    model = vars(import_module(CERTIFICATE_MODEL))
    names = {f"{CERTIFICATE_MODEL}:{name}" for name in ("Side", "Step", "Line")}
    names |= {
        f"{CERTIFICATE_MODEL}:{name}"
        for name, value in model.items()
        if inspect.isclass(value) and value.__module__ == CERTIFICATE_MODEL
    }
    for package in map(import_module, PACKAGES):
        below = pkgutil.walk_packages(package.__path__, f"{package.__name__}.")
        for module in [package, *(import_module(found.name) for found in below if found.ispkg)]:
            for name in getattr(module, "__all__", ()):
                names.add(f"{module.__name__}:{name}")
                if inspect.isclass(value := getattr(module, name)):
                    names.add(f"{value.__module__}:{value.__name__}")
    return sorted(names)


def parameters(function):
    """`a b= * c=` stands for `(a, b=..., *, c=...)`. None if there is no signature."""
    try:
        signature = inspect.signature(function)
    except (TypeError, ValueError):
        return None
    words = []
    for parameter in signature.parameters.values():
        if parameter.kind is parameter.KEYWORD_ONLY and "*" not in words:
            words.append("*")
        if parameter.kind is parameter.VAR_POSITIONAL:
            words += ["...=", "*"]
        elif parameter.kind is parameter.VAR_KEYWORD:
            words.append("**=")
        else:
            words.append(parameter.name + "=" * (parameter.default is not parameter.empty))
    return " ".join(words)


def members(cls):
    """The public attributes that the toolkit gives a class, with each method's parameters."""
    names = {field.name for field in dataclasses.fields(cls)} if _is_dataclass(cls) else set()
    for base in cls.__mro__:
        if base.__module__.startswith("msrcpsp_"):
            names |= {*vars(base), *inspect.get_annotations(base)}
            if inspect.isfunction(init := vars(base).get("__init__")) and not _is_dataclass(base):
                names |= set(re.findall(r"\bself\.(\w+)", inspect.getsource(init)))
    operators = {"__bool__", "__iter__", "__len__", "__getitem__", "__contains__", "__enter__"}
    return {
        name: parameters(value) if inspect.isroutine(value := getattr(cls, name, None)) else None
        for name in sorted(names)
        if not name.startswith("_") or name in operators
    }


def _is_dataclass(cls):
    return "__dataclass_fields__" in vars(cls)


def describe(name):
    value = pkgutil.resolve_name(name)
    if not inspect.isclass(value):
        is_function = inspect.isfunction(getattr(value, "__wrapped__", value))
        return {"parameters": parameters(value) if is_function else None}
    return {
        "parameters": parameters(value),
        "bases": [b.__name__ for b in value.__mro__[1:-1] if issubclass(b, BaseException | tuple)],
        "unpacks_to": " ".join(getattr(value, "_fields", ())),
        "members": members(value),
    }


def commands():
    """For each command, how many values each flag takes, and which."""
    from msrcpsp_bench import cli
    from msrcpsp_validator import cli as validator_cli

    found = dict(_flags(_parser_of(validator_cli.main, ["x.sol"])))
    for name in cli.COMMANDS:
        below = _flags(_parser_of(cli.main, [name, "x"]))
        found |= {prog: flags for prog, flags in below if prog.split()[1:2] == [name]}
    return found


def _parser_of(main, words):
    class Parsing(BaseException):
        pass

    def stop(parser, *_, **__):
        raise Parsing(parser)

    with patch.object(argparse.ArgumentParser, "parse_known_args", stop):
        try:
            main(words)
        except Parsing as parsing:
            return parsing.args[0]
    raise AssertionError(f"{words} reached no parser")


def _flags(parser):
    flags = {}
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            for command in action.choices.values():
                yield from _flags(command)
        for flag in action.option_strings:
            flags[flag] = {
                "takes_value": action.nargs != 0,
                "choices": action.choices and sorted(action.choices),
                "required": action.required,
            }
    yield parser.prog, flags


if __name__ == "__main__":
    interface = {"names": {name: describe(name) for name in public_names()}, "commands": commands()}
    print(json.dumps(interface, indent=1))
