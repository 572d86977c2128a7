"""The folder of a front: a schedule for each point, a table, a plot, and any certificate."""

import math
import re
from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from pathlib import Path

from msrcpsp_bench.fronts.bounded import BoundedFront
from msrcpsp_bench.tables.render import csv_text
from msrcpsp_instances import InputError, Instance, catalogue, format_instance, read_instance
from msrcpsp_instances.files import read_text
from msrcpsp_instances.files.checksums import read_list
from msrcpsp_instances.files.outputs import OutputFolder
from msrcpsp_instances.files.writing import Content
from msrcpsp_instances.text import decimal
from msrcpsp_solvers import FrontResult
from msrcpsp_validator import format_schedule
from msrcpsp_validator.certificates import Bounds, Certificate, read_certificate
from msrcpsp_validator.certificates.json_format import spread, to_json
from msrcpsp_validator.modes import FIVE, MODES, PARETO, Mode

TABLE_FILE, CERTIFICATE_FILE, PLOT_FILE = "front.csv", "certificate.json", "front.svg"
COLUMNS = {PARETO: (*MODES[PARETO].scores, "bound", "proven"), FIVE: (*MODES[FIVE].scores, "file")}
_OWNER = "front"


class FrontFolder:
    """Refuses at once if it would lose anything, and is written later, as a whole.

    A front takes long to find, so an earlier one is replaced only with ``replace``.
    """

    def __init__(
        self, path: Path, instance: Instance, inputs: list[Path], replace: bool, mode: Mode
    ) -> None:
        self._instance, self._mode = instance, mode
        self._copy = f"{instance.name}.def"
        self._folder = folder = OutputFolder(
            path, _OWNER, inputs=inputs, replace=replace, unlisted=_released_front
        )
        if not replace and any(name.endswith((".sol", TABLE_FILE)) for name in folder.earlier()):
            raise InputError("it holds a front already: add --replace to lose that", folder.path)
        folder.declare([TABLE_FILE, PLOT_FILE])
        if mode.bounded:
            folder.declare([CERTIFICATE_FILE])
        if self._needs_copy():
            folder.declare([self._copy])
        if not replace:  # Otherwise a copy is kept of each that turns out to be in the way.
            folder.declare(self._names_of_points())

    def write(self, result: FrontResult, proof: tuple[Certificate, Bounds] | None) -> Path:
        """Returns where it went. ``proof`` bounds a front of duration and cost, and no other."""
        from msrcpsp_bench.plots import charts, plot_front  # Those who only read a front need none.

        name, points = self._instance.name, result.points
        labels = self._mode.labels(point.duration for point in points)
        files: dict[str, Content] = {
            f"{name}.{label}.sol": format_schedule(point.schedule)
            for label, point in zip(labels, points, strict=True)
        }
        if proof:
            certificate, bounds = proof
            pairs = [point[:2] for point in points]
            curve = BoundedFront(pairs, bounds).curve(charts.PLOTTED_DEADLINES)
            files[CERTIFICATE_FILE] = spread(to_json(certificate))
            table = _bounded_table(pairs, bounds)
        else:
            rows = zip(result.rows(), files, strict=True)
            curve, table = None, csv_text([{**row, "file": file} for row, file in rows])
        if self._needs_copy():
            files[self._copy] = format_instance(self._instance)
        files[PLOT_FILE] = plot_front({result.solver: points}, title=name, bound=curve).to_bytes()
        files[TABLE_FILE] = table
        return self._folder.write(files)

    def _names_of_points(self) -> Iterator[str]:
        """The files in the folder whose names a point may need; see ``Mode.labels``."""
        five = self._mode.name == FIVE
        count = r"\.[1-9][0-9]*" if five else ""
        pattern = re.compile(rf"{re.escape(self._instance.name)}\.([1-9][0-9]*){count}\.sol")
        shortest = max(task.duration for task in self._instance.tasks)
        # Only the cash flow can gain from hours in which nobody works.
        longest = math.inf if five else self._instance.total_duration
        for file in self._folder.path.glob("*.sol"):
            if (match := pattern.fullmatch(file.name)) and shortest <= int(match[1]) <= longest:
                yield file.name

    def _needs_copy(self) -> bool:
        """The validator looks for the instance beside the schedules, and then in the catalogue."""
        instance, file = self._instance, self._folder.path / self._copy
        if not file.exists():
            entry = catalogue.by_name(instance.name)
            return entry is None or entry.fingerprint != instance.fingerprint
        return self._folder.owns(self._copy) or not holds(file, instance)


def holds(file: Path, instance: Instance) -> bool:
    """Whether the instance lies there already, so that schedules beside it need no copy."""
    with suppress(InputError):
        there = file.is_file() and read_instance(file, levels=True).fingerprint
        return there == instance.fingerprint
    return False


def mode_of_table(text: str) -> str | None:
    """The mode that a front's table is of, also after a spreadsheet has saved it its own way."""
    for mode, columns in COLUMNS.items():
        if re.match(r"(sep=.\n)?\W*" + r"\W+".join(columns), text):
            return mode
    return None


def _bounded_table(points: list[tuple[int, Fraction]], bounds: Bounds) -> str:
    rows = [",".join(COLUMNS[PARETO])]
    for duration, cost in points:
        bound = bounds.cost_at(duration)
        assert bound is not None
        proven = "yes" if cost == bound else "no"
        rows.append(f"{duration},{decimal(cost)},{decimal(bound)},{proven}")
    return "\n".join(rows) + "\n"


def _released_front(folder: Path) -> list[str]:
    """The files that a front's table speaks of, if its release kept no list of them."""
    table = folder / TABLE_FILE
    if not table.is_file() or any(entry.owner == _OWNER for entry in read_list(folder)):
        return []
    with suppress(InputError):
        text = read_text(table)
        if (mode := mode_of_table(text)) == FIVE:
            return [TABLE_FILE, PLOT_FILE, *re.findall(r"""[,;\t]"?'?([^,;\t/\\\n]+\.sol)""", text)]
        if mode == PARETO:
            name = Path(read_certificate(folder / CERTIFICATE_FILE).instance).name
            durations = re.findall(r'^"?([0-9]+)', text, re.MULTILINE)
            schedules = (f"{name}.{duration}.sol" for duration in durations)
            return [TABLE_FILE, PLOT_FILE, CERTIFICATE_FILE, *schedules]
    return []
