"""A solver's parameters are the arguments of its function after the first four.

Their types are ``bool``, ``int``, ``float``, ``str`` or a ``Literal``, optionally ``| None``.
``Annotated[float, "help text", Between(0, 1)]`` describes and bounds one.
"""

import inspect
import math
from collections.abc import Callable
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, NamedTuple, Union, get_args, get_origin

from msrcpsp_instances import InputError
from msrcpsp_instances.files.numbers import is_number, typed, typed_whole
from msrcpsp_instances.text import did_you_mean, quoted

_TRUTH = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


class Between(NamedTuple):
    """The closed range of a solver's parameter: ``Annotated[float, "help", Between(0, 1)]``."""

    low: float
    high: float = math.inf


class Parameter(NamedTuple):
    """One parameter of a solver, as its signature declares it."""

    name: str
    type: type
    default: object
    help: str = ""
    choices: tuple[object, ...] = ()
    range: Between | None = None
    optional: bool = False

    @property
    def allowed(self) -> str:
        """The values that it takes, in words."""
        words = {bool: "true or false", int: "a whole number", float: "a number"}
        text = "|".join(map(str, self.choices)) or words.get(self.type, "text")
        if self.range:
            low, high = self.range
            text += f" from {low:g} " + ("up" if high == math.inf else f"to {high:g}")
        return text

    def convert(self, value: object) -> object:
        """The value in the parameter's type. Text is parsed, as it comes from ``--param``."""
        text = str(value)
        if self.optional and text.lower() == "none":
            return None
        try:
            if self.choices:
                return {str(choice).lower(): choice for choice in self.choices}[text.lower()]
            if self.type is bool:
                return _TRUTH[text.lower()]
            if self.type not in (int, float):
                return value
            read = typed_whole if self.type is int else typed
            number = self.type(read(text) if isinstance(value, str) else text)
            low, high = self.range or (-math.inf, math.inf)
            if low <= number <= high and abs(number) < (2**63 if self.type is int else math.inf):
                return number
        except InputError as error:
            if "," in text and is_number(text):  # Its message says how to write it.
                raise InputError(f"parameter {self.name}: {error.cause}") from None
        except (KeyError, ValueError):
            pass
        wanted = f"parameter {self.name} must be {self.allowed}, not {quoted(text)}"
        raise InputError(wanted + did_you_mean(text, map(str, self.choices)))


def parameters_of(function: Callable[..., Any], solver: str) -> dict[str, Parameter]:
    signature = inspect.signature(function)
    try:
        signature.bind(None, None, None, None)
    except TypeError as error:
        raise InputError(
            f"{solver} must take (instance, objective, budget, rng), and any further "
            f"parameter needs a default: {error}"
        ) from None
    scope = getattr(inspect.unwrap(function), "__globals__", {})
    return {
        argument.name: _parameter(argument, scope)
        for argument in list(signature.parameters.values())[4:]
        if argument.default is not argument.empty
    }


def _parameter(argument: inspect.Parameter, scope: dict[str, Any]) -> Parameter:
    hint = argument.annotation
    if isinstance(hint, str):  # `from __future__ import annotations`
        try:
            hint = eval(hint, scope)
        except NameError:
            hint = argument.empty
    if hint is argument.empty:
        hint = type(argument.default)
    extras: list[object] = []
    if get_origin(hint) is Annotated:
        hint, *extras = get_args(hint)
    options = get_args(hint) if get_origin(hint) in (Union, UnionType) else (hint,)
    hint = next((option for option in options if option is not NoneType), str)
    choices = get_args(hint) if get_origin(hint) is Literal else ()
    return Parameter(
        argument.name,
        type(choices[0]) if choices else hint,
        argument.default,
        next((extra for extra in extras if isinstance(extra, str)), ""),
        choices,
        next((extra for extra in extras if isinstance(extra, Between)), None),
        NoneType in options,
    )
