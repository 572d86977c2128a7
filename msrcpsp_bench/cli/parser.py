"""The argument parser of every subcommand: argparse, with examples and nearest matches."""

import argparse
import re
from collections.abc import Callable
from typing import Any, NoReturn

from msrcpsp_instances import InputError
from msrcpsp_instances.files.numbers import typed, typed_whole
from msrcpsp_instances.text import did_you_mean, printable

_INVALID_CHOICE = re.compile(r"invalid choice: '(.*)' \(choose from (.*)\)")


class HelpFormatter(argparse.HelpFormatter):
    """Wraps each paragraph of a description, but leaves indented lines as they are."""

    def _fill_text(self, text: str, width: int, indent: str) -> str:
        fill = super()._fill_text
        return "\n\n".join(
            part if "\n  " in part else fill(part, width, indent) for part in text.split("\n\n")
        )


def _option_type(read: Callable[[str], object]) -> Callable[[str], object]:
    def convert(text: str) -> object:
        try:
            return read(text)
        except InputError as error:
            raise argparse.ArgumentTypeError(error.cause) from None

    return convert


class Parser(argparse.ArgumentParser):
    """Options of the types ``int`` and ``float`` are read as numbers in files are."""

    def __init__(self, **settings: Any) -> None:
        super().__init__(**{"formatter_class": HelpFormatter, **settings})
        self.set_defaults(parser=self)  # The innermost parser knows the options that apply.
        self.register("type", int, _option_type(typed_whole))
        self.register("type", float, _option_type(lambda text: float(typed(text))))

    def parse_words(self, words: list[str]) -> argparse.Namespace:
        """Like ``parse_args``, but files may stand on both sides of an option."""
        args, strays = self.parse_known_args(words)
        if strays and args.parser is self and "subcommand" not in args:
            args, strays = self.parse_known_intermixed_args(words)
        if strays:
            flags = re.findall(r"--[a-z][\w-]*", args.parser.format_help())
            flag = strays[0].partition("=")[0]
            nearest = did_you_mean(flag, set(flags) - {flag}) if flag.startswith("-") else ""
            args.parser.error(f"unrecognized arguments: {' '.join(strays)}{nearest}")
        return args

    def error(self, message: str) -> NoReturn:
        choice = _INVALID_CHOICE.search(message)
        if choice and (nearest := did_you_mean(choice[1], re.findall(r"[\w-]+", choice[2]))):
            message = f"{message[: choice.end(1) + 1]}{nearest}"
        super().error(printable(message))
