"""The errors that commands show as one message, without a traceback."""

from collections.abc import Iterator
from contextlib import contextmanager
from os import PathLike
from types import UnionType

StrPath = str | PathLike[str]


class MsrcpspError(Exception):
    """Base of every error that this toolkit raises on purpose."""


class InputError(MsrcpspError, ValueError):
    """Input that cannot be used. It prints as ``path:line: cause``.

    Those three are its attributes. ``path`` and ``line`` are None where they do not apply.
    """

    def __init__(self, cause: str, path: StrPath | None = None, line: int | None = None) -> None:
        super().__init__(cause, path, line)
        self.cause = cause
        self.path = None if path is None else str(path)
        self.line = line

    def __str__(self) -> str:
        if self.path is None:
            return self.cause if self.line is None else f"line {self.line}: {self.cause}"
        place = self.path if self.line is None else f"{self.path}:{self.line}"
        return f"{place}: {self.cause}"


@contextmanager
def located(path: StrPath | None = None, line: int | None = None) -> Iterator[None]:
    """Gives an ``InputError`` from within the path and the line, where it has none of its own."""
    try:
        yield
    except InputError as error:
        raise InputError(error.cause, error.path or path, error.line or line) from None


@contextmanager
def explained(path: StrPath, failure: str) -> Iterator[None]:
    """Turns the operating system's refusal into an ``InputError``: ``path: failure: reason``."""
    try:
        yield
    except (InputError, BrokenPipeError):
        raise
    except (OSError, ValueError) as error:
        raise InputError(f"{failure}: {reason_of(error)}", path) from error


def require(name: str, value: object, kind: type | UnionType, wanted: str) -> None:
    """Raises ``InputError`` unless the argument is of that kind."""
    if not isinstance(value, kind):
        raise InputError(f"{name} must be {wanted}, not {type(value).__name__}")


def reason_of(error: Exception) -> str:
    """Why the operating system refused, without its error number and path."""
    return str(getattr(error, "strerror", None) or error).lower()
