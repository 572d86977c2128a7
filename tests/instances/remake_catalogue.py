"""Recomputes the catalogue. To rewrite it: python -m tests.instances.remake_catalogue SHARED"""

import csv
import re
import sys
from hashlib import sha256
from pathlib import Path, PurePosixPath
from zipfile import ZipFile

from msrcpsp_instances import catalogue, parse_instance, read_instance
from msrcpsp_instances.catalogue.entry import LIBRARIES, MSPSP_SETS, CatalogueEntry
from msrcpsp_instances.facts import counts_of, critical_path

TABLES = Path(catalogue.__file__).parent
FOLDERS = ("d36", "Small", "Dense", "NoConstr", "GenRegular", "GenBig")


def imopse(shared, step=1):
    """Each instance with its line of the table, as those below."""
    d45 = (shared / "imopse/d45.txt").read_text().split()
    for file in files(shared / "imopse" / name for name in FOLDERS)[::step]:
        instance = read_instance(file)
        sets = file.parent.name + (" d45" if instance.name in d45 else "")
        gaps = old_gaps(shared / "field/old-ids" / file.name, instance)
        yield row(instance, sets, checksum(file), gaps)


def samples(shared, step=1):
    for library in (library for library in LIBRARIES if library.table == "samples"):
        for file in files([TABLES.parent / library.name])[::step]:
            yield row(read_instance(file, levels=library.levels), library.name, checksum(file))


def mspsp(shared, step=1):
    lines = (shared / "reference/mspsp.csv").read_text().splitlines()
    published = {
        line["instance"]: (line["published_schedule"], line["claimed_optimal"])
        for line in csv.DictReader(lines)
    }
    for file in files(shared / "teams/mspsp" / name for name in MSPSP_SETS)[::step]:
        reported = published.get(file.stem, ("", ""))
        yield row(read_instance(file), f"{file.parent.name} mspsp", checksum(file), "", *reported)


def mslib1(shared, step=1, levels=False):
    with ZipFile(shared / "teams/MSLIB1.zip") as zipped:
        for file in sorted(map(PurePosixPath, zipped.namelist()), key=natural)[::step]:
            text = zipped.read(str(file)).decode()
            # The makespan of the basic problem follows the counts, and then that with levels.
            makespan = [line for line in text.splitlines() if line.strip()][2 + levels].strip()
            name, own = (
                (f"{file.stem}_levels", "MSLIB1-levels") if levels else (file.stem, "MSLIB1")
            )
            yield row(parse_instance(text, name, levels=levels), own, "", "", makespan)


def mslib1_levels(shared, step=1):
    return mslib1(shared, step, levels=True)


def psplib(shared, step=1):
    lines = list(csv.DictReader((shared / "reference/psplib.csv").read_text().splitlines()))
    with ZipFile(shared / "psplib/psplib.zip") as zipped:
        for line in lines[::step]:
            name, lower, upper = line["instance"], line["lower"], line["upper"]
            own = re.match("j(30|60|90|120)", name)[0]
            data = zipped.read(f"{own}/{name}.sm")
            # Some are reported closed at a value that the table lacks.
            claimed = {"closed": 1, "open": 0}.get(line["status"], "")
            instance, checked = parse_instance(data.decode(), name), sha256(data).hexdigest()
            assert critical_path(instance) == int(line["critical_path"])
            yield row(instance, f"{own} psplib", checked, "", upper, claimed, lower)


def row(instance, sets, checksum, gaps="", reported="", claimed="", bound=""):
    cells = [instance.name, sets, *counts_of(instance).values(), checksum, instance.fingerprint]
    return instance, ",".join(map(str, [*cells, gaps, reported, claimed, bound]))


def files(folders):
    return [file for folder in folders for file in sorted(folder.glob("*.*"), key=natural)]


def checksum(file):
    return sha256(file.read_bytes()).hexdigest()


def old_gaps(file, current):
    if not file.exists():
        return ""
    old = read_instance(file)
    assert old.fingerprint == current.fingerprint
    ids = {task.id for task in old.tasks}
    return " ".join(str(k) for k in range(1, max(ids)) if k not in ids)


def natural(file):
    return re.sub(r"(?<![.\d])\d+", lambda digits: digits[0].zfill(9), file.stem)


if __name__ == "__main__":
    for table in (imopse, samples, mspsp, mslib1, mslib1_levels, psplib):
        lines = [",".join(CatalogueEntry._fields), *(line for _, line in table(Path(sys.argv[1])))]
        (TABLES / f"{table.__name__}.csv").write_bytes("\n".join([*lines, ""]).encode())
