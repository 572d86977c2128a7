"""Recomputes catalogue.csv. To rewrite it: python -m tests.instances.remake_catalogue SHARED"""

import re
import sys
from hashlib import sha256
from pathlib import Path

from msrcpsp_instances import catalogue, read_instance
from msrcpsp_instances.facts import facts_of

PACKAGE = Path(catalogue.__file__).parent
FOLDERS = ("d36", "Small", "Dense", "NoConstr", "GenRegular", "GenBig")


def rows(shared):
    """Each instance with its line of the catalogue."""
    d45 = (shared / "imopse/d45.txt").read_text().split()
    for folder in [*(shared / "imopse" / name for name in FOLDERS), PACKAGE / "sample"]:
        for file in sorted(folder.glob("*.def"), key=natural):
            instance = read_instance(file)
            sets = folder.name + (" d45" if instance.name in d45 else "")
            checksum = sha256(file.read_bytes()).hexdigest()
            gaps = old_gaps(shared / "field/old-ids" / file.name, instance)
            cells = [instance.name, sets, *facts_of(instance)[:4], checksum, instance.fingerprint]
            yield instance, ",".join(map(str, [*cells, gaps]))


def old_gaps(file, current):
    if not file.exists():
        return ""
    old = read_instance(file)
    assert old.fingerprint == current.fingerprint
    ids = {task.id for task in old.tasks}
    return " ".join(str(k) for k in range(1, max(ids)) if k not in ids)


def natural(file):
    return re.sub(r"\d+", lambda digits: digits[0].zfill(9), file.stem)


if __name__ == "__main__":
    lines = [",".join(catalogue.Entry._fields), *(row for _, row in rows(Path(sys.argv[1])))]
    (PACKAGE / "catalogue.csv").write_text("\n".join(lines) + "\n")
