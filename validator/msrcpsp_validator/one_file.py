"""Builds ``msrcpsp-validate.pyz``: the validator with its catalogue and records, for any Python.

python -m msrcpsp_validator.one_file [FILE]
"""

import argparse
import io
import sys
import zipfile
from collections.abc import Iterator, Sequence
from fnmatch import fnmatch
from pathlib import Path

import msrcpsp_instances
import msrcpsp_validator
from msrcpsp_instances.files.outputs import FileKind, Outputs
from msrcpsp_validator.command import GOOD, guarded

NAME = "msrcpsp-validate.pyz"

_SHEBANG = b"#!/usr/bin/env python3\n"
_KIND = FileKind("the one-file validator", (".pyz",), _SHEBANG + b"PK")
# What no verdict needs: only `msrcpsp` fetches, checks long proofs, or reads a front's schedules.
_LEFT_OUT = (
    "*/__pycache__/*",
    "*/.*",
    "*/fetching/*",
    "*/one_file.py",
    "*/best_known/five/*",
    "*/best_known/long/*",
    "*/best_known/*.xz",
)
_MAIN = """\
import sys

if sys.version_info < (3, 11):
    sys.stderr.write("error: msrcpsp-validate needs Python 3.11 or later\\n")
    sys.exit(2)

from msrcpsp_validator.cli import main

sys.exit(main())
"""


def build() -> bytes:
    """The same package gives the same bytes."""
    buffer = io.BytesIO()
    buffer.write(_SHEBANG)
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, data in [("__main__.py", _MAIN.encode()), *_files()]:
            method = zipfile.ZIP_STORED if name.endswith(".zip") else zipfile.ZIP_DEFLATED
            archive.writestr(zipfile.ZipInfo(name), data, method)
    return buffer.getvalue()


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(
        prog="python -m msrcpsp_validator.one_file", description=__doc__.partition("\n")[0]
    )
    parser.add_argument("file", nargs="?", default=NAME, help=f"default: {NAME}")
    parser.add_argument("--replace", action="store_true", help="write over a file of your own")
    args = parser.parse_args(argv)

    def write() -> int:
        outputs = Outputs(replace=args.replace)
        print(outputs.write(outputs.file(args.file, _KIND), build()))
        return GOOD

    return guarded(write)


def _files() -> Iterator[tuple[str, bytes]]:
    for package in (msrcpsp_instances, msrcpsp_validator):
        folder = Path(package.__path__[0])
        names = {path.relative_to(folder.parent).as_posix(): path for path in folder.rglob("*")}
        for name, path in sorted(names.items()):
            if path.is_file() and not any(fnmatch(name, pattern) for pattern in _LEFT_OUT):
                yield name, path.read_bytes()


if __name__ == "__main__":
    sys.exit(main())
