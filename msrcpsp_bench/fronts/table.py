"""The files of a front's folder, as those who read one need to know them."""

import re

from msrcpsp_validator.modes import FIVE, MODES, PARETO

TABLE_FILE, CERTIFICATE_FILE, PLOT_FILE = "front.csv", "certificate.json", "front.svg"
COLUMNS = {PARETO: (*MODES[PARETO].scores, "bound", "proven"), FIVE: (*MODES[FIVE].scores, "file")}


def mode_of_table(text: str) -> str | None:
    """The mode that a front's table is of, also after a spreadsheet has saved it its own way."""
    for mode, columns in COLUMNS.items():
        if re.match(r"(sep=.\n)?\W*" + r"\W+".join(columns), text):
            return mode
    return None
