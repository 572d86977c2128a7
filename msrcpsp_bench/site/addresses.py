"""Where everything lies in the site, relative to its root."""

import re
from hashlib import sha256

from msrcpsp_bench.board.entry import Entry
from msrcpsp_bench.board.ranking.model import Ranking
from msrcpsp_validator.modes import FRONTS

MANUAL, TOOLKIT = "manual/index.html", "manual/toolkit.html"
CERTIFICATE_SUFFIX = ".certificate.json"


def of_ranking(ranking: Ranking) -> str:
    return f"rankings/{_safe(ranking.key)}.html"


def of_entry(entry: Entry) -> str:
    return f"methods/{_safe(entry.slug)}.html"


def of_instance(name: str, mode: str = "") -> str:
    return f"instances/{_safe(name)}.html" + (mode and f"#{mode}")


def of_record(name: str, mode: str, suffix: str = "") -> str:
    """The best known schedule, or a front as the package stores it; or else a file beside that."""
    return f"records/{mode}/{_safe(name)}{suffix or ('.json' if mode in FRONTS else '.sol')}"


def _safe(name: str) -> str:
    """The name, if it can stand in a path and a URL as it is."""
    if re.fullmatch(r"\w[\w.-]{0,120}", name, re.ASCII):
        return name
    return sha256(ascii(name).encode()).hexdigest()[:16]
