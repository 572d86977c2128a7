"""The files that hold all tables of a board."""

import json
from dataclasses import asdict

from msrcpsp_bench.board.ranking.model import Standings
from msrcpsp_bench.board.reports.fields import entry_fields, ranking_fields
from msrcpsp_bench.board.reports.tables import KINDS, RULE, tables_of
from msrcpsp_bench.board.reports.wording import CANNOT_KNOW
from msrcpsp_bench.literature.reported import reported_tables
from msrcpsp_bench.tables import render
from msrcpsp_bench.tables.latex import latex_document


def table_files(standings: Standings) -> dict[str, str]:
    """The text of each file by its name."""
    ranked = list(map(ranking_fields, standings.rankings))
    pages = [tables_of(ranking, KINDS) for ranking in standings.rankings]
    pages += [[table] for table in reported_tables(standings.instances)]
    tables = [render.markdown(table) for page in pages for table in page]
    document = {
        "format": "msrcpsp-standings",
        "version": 1,
        "title": standings.title,
        "address": standings.address,
        "rule": RULE,
        "cannot_know": CANNOT_KNOW,
        "entries": [asdict(entry.about) | entry_fields(entry) for entry in standings.entries],
        "rankings": ranked,
        "problems": standings.problems,
    }
    return {
        "leaderboard.md": "\n".join([f"# {render.markdown_text(standings.title)}\n", *tables]),
        "leaderboard.tex": latex_document(pages),
        "leaderboard.json": json.dumps(document, indent=1, default=float, allow_nan=False) + "\n",
        "leaderboard.csv": render.csv_text([row for own in ranked for row in own["rows"]]),
        "results.csv": render.csv_text([row for own in ranked for row in own["results"]]),
    }
