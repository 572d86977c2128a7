"""The JSON files of a board, each of which names its format and version."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from msrcpsp_instances import InputError
from msrcpsp_instances.files.json_text import read_object, version_of

_NEWEST = {"entry": 2}
"""The newest version of each kind that has more than one."""


def format_document(kind: str, content: Mapping[str, object], version: int = 1) -> str:
    document = {"format": f"msrcpsp-{kind}", "version": version, **content}
    return json.dumps(document, indent=2, ensure_ascii=False) + "\n"


def read_document(path: Path, kind: str) -> dict[str, Any]:
    data = read_object(no_link(path))
    version_of(data, f"msrcpsp-{kind}", _NEWEST.get(kind, 1), path)
    return data


def no_link(path: Path) -> Path:
    """A link in a pull request could make the build read, and publish, any file."""
    if path.is_symlink():
        raise InputError("a board holds plain files, and this is a symbolic link", path)
    return path
