"""The files with which the site runs the validator in a browser: Pyodide, our code and its data."""

import io
import json
import zipfile
from hashlib import sha256
from pathlib import Path
from urllib.parse import urlsplit

from msrcpsp_instances import InputError
from msrcpsp_instances.catalogue.entry import LIBRARIES

PYODIDE_VERSION = "314.0.8"
"""That of the npm package with which the page is tested."""
PIECE = 1 << 15
ORIGINS = sorted({f"https://{urlsplit(own.address).netloc}" for own in LIBRARIES if own.address})
"""Where the page may fetch an official instance, and nowhere else."""

_HERE = Path(__file__).parent
_BENCH = _HERE.parents[1]
_PYODIDE_FILES = (
    *("pyodide.mjs", "pyodide.asm.mjs", "pyodide.asm.wasm"),
    *("python_stdlib.zip", "pyodide-lock.json"),
)
# They go without their packages' __init__.py, which would import the solvers, and so numpy.
_BENCH_MODULES = (
    *(f"plots/{name}.py" for name in ("axis", "colours", "drawing", "gantt", "gantt_rows", "svg")),
    "site/browser/verdicts.py",
)


def read_pyodide(folder: Path) -> dict[str, bytes]:
    """From the npm package's folder, or from the one in which npm installed it."""
    for place in (folder, folder / "node_modules" / "pyodide"):
        if all((place / name).is_file() for name in _PYODIDE_FILES):
            return {f"check/pyodide/{name}": (place / name).read_bytes() for name in _PYODIDE_FILES}
    lacking = next(name for name in _PYODIDE_FILES if not (folder / name).is_file())
    remedy = f"npm install --prefix FOLDER pyodide@{PYODIDE_VERSION}"
    cause = f"this is not Pyodide, since it has no {lacking}. Get it with: {remedy}"
    raise InputError(cause, folder)


def page_files(validator: bytes) -> dict[str, bytes]:
    """The content of the one-file ``validator``, and the Gantt chart.

    The code is one archive. The data is cut into pieces, so that records load one at a time.
    """
    sources = {f"{_BENCH.name}/{name}": (_BENCH / name).read_bytes() for name in _BENCH_MODULES}
    with zipfile.ZipFile(io.BytesIO(validator)) as archive:
        sources |= {name: archive.read(name) for name in archive.namelist()}
    data, places = bytearray(), {}
    with zipfile.ZipFile(code := io.BytesIO(), "w") as archive:
        for name, content in sources.items():
            if name.endswith(".py"):  # ZipInfo has no date, so the same code gives the same bytes.
                archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
            else:
                places[name] = len(data), len(content)
                data += content
    # A browser must never mix the pieces of two builds.
    folder = f"data-{sha256(data).hexdigest()[:12]}"
    index = json.dumps({"folder": folder, "piece": PIECE, "files": places})
    files = {"check/python.zip": code.getvalue(), "check/data.json": index.encode()}
    for first in range(0, len(data), PIECE):
        files[f"check/{folder}/{first // PIECE}.bin"] = bytes(data[first : first + PIECE])
    return files | {f"check/{script.name}": script.read_bytes() for script in _HERE.glob("*.js")}
