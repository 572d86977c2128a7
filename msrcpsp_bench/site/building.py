"""Renders the pages of the site from their templates, and writes it as one whole."""

import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from msrcpsp_bench.board.anytime import views
from msrcpsp_bench.board.entry import BUILT_IN
from msrcpsp_bench.board.ranking.model import Ranking, Standings
from msrcpsp_bench.board.reports import tables as reports
from msrcpsp_bench.board.reports import wording
from msrcpsp_bench.board.reports.export import table_files
from msrcpsp_bench.literature.reported import reported_tables
from msrcpsp_bench.site import addresses, tables
from msrcpsp_bench.site.browser import bundle
from msrcpsp_bench.site.figures import Charts
from msrcpsp_bench.site.manual import manual
from msrcpsp_bench.site.records import tables as record_tables
from msrcpsp_bench.site.records.record_sets import Files, RecordSet, record_sets, tally_of
from msrcpsp_bench.tables.html import html_text
from msrcpsp_instances.files.checksums import LIST, RELEASED_LISTS
from msrcpsp_instances.files.outputs import OutputFolder
from msrcpsp_instances.text import decimal, percent, printable
from msrcpsp_instances.version import __version__
from msrcpsp_validator import format_schedule, one_file
from msrcpsp_validator.command import tell
from msrcpsp_validator.modes import MODES

_TABLES = (*(f"tables/leaderboard.{s}" for s in ("md", "tex", "json", "csv")), "tables/results.csv")
_ALWAYS_WRITTEN = "index.html", *_TABLES
_PAPERS = re.compile("|".join(re.escape(own.paper) for own in BUILT_IN.values() if own.paper))


def build_site(standings: Standings, folder: Path) -> None:
    """Writes the pages of a ranked board into ``folder``, with the tables that they link to.

    An earlier build is replaced, and other files stay. Raises ``InputError``, and changes nothing,
    if a file of the user's is in the way.
    """
    Site(folder).build(standings)


class Site:
    """Checks its folder at once, before the board is ranked.

    ``pyodide`` is the folder of that package, and ``source`` the address of the toolkit's source.
    """

    def __init__(
        self, path: Path, replace: bool = False, pyodide: Path | None = None, source: str = ""
    ) -> None:
        self._pyodide = bundle.read_pyodide(pyodide) if pyodide else {}
        self._source = source
        self._folder = OutputFolder(
            path, "site", _ALWAYS_WRITTEN, replace=replace, unlisted=_unlisted_tables
        )

    def build(self, standings: Standings, recheck: Callable[[str], None] | None = None) -> Path:
        """Returns where the site went. For ``recheck``, see ``record_sets``."""
        sets = record_sets(standings, recheck)
        tally = tally_of(sets)
        if stale := tally.records - tally.checked:
            tell(
                f"note: {stale:,} records are shown without figures, since they or the checker "
                "have changed since their last check; --check-records checks those installed"
            )
        files = _downloads(standings, sets)
        files[one_file.NAME] = validator = one_file.build()
        if self._pyodide:
            files |= self._pyodide | bundle.page_files(validator)
        files |= _pages(standings, sets, files, self._source)
        self._folder.declare(name for name in files if name not in _ALWAYS_WRITTEN)
        return self._folder.write(files)


def _unlisted_tables(folder: Path) -> tuple[str, ...]:
    """The first release listed a site's pages, but not its tables."""
    released = (folder / RELEASED_LISTS["site"]).is_file() and not (folder / LIST).exists()
    return _TABLES if released else ()


def _downloads(standings: Standings, sets: Sequence[RecordSet]) -> Files:
    files: Files = {f"tables/{name}": text for name, text in table_files(standings).items()}
    files["tables/records.csv"] = record_tables.as_csv(sets)
    for asset in sorted(Path(__file__).with_name("assets").iterdir()):
        files[f"assets/{asset.name}"] = asset.read_text("utf-8")
    for own in sets:
        files |= own.downloads() if own.offered else {}
    for ranking in standings.rankings:  # An instance may have no shipped record in a mode.
        for name, best in ranking.best.items():
            if (address := addresses.of_record(name, ranking.mode)) not in files:
                files[address] = format_schedule(best.schedule)
    return files | dict(manual().pictures)


def _pages(standings: Standings, sets: Sequence[RecordSet], files: Files, source: str) -> Files:
    by_instance, placings = _by_instance(standings), tables.placings(standings)
    reported, charts = reported_tables(by_instance), Charts(standings)
    announced = (line for ranking in standings.rankings for line in wording.new_records(ranking))
    templates = Environment(
        loader=PackageLoader("msrcpsp_bench.site"),
        autoescape=True,
        undefined=StrictUndefined,
        finalize=_plain,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
    )
    templates.globals.update(
        addresses=addresses,
        as_html=partial(tables.as_html, colours=charts.colours, pages=by_instance),
        as_note=_as_note,
        charts=charts,
        decimal=decimal,
        files=files,
        modes=MODES,
        percent=percent,
        record_tables=record_tables,
        reports=reports,
        sets=sets,
        source=source,
        standings=standings,
        tables=tables,
        tally_of=tally_of,
        version=__version__,
        wording=wording,
    )
    pages: Files = {}

    def page(address: str, template: str = "", **values: object) -> None:
        values |= {"root": "../" * address.count("/"), "address": address}
        pages[address] = templates.get_template(template or address).render(values)

    for name, rankings in by_instance.items():
        own = {"instance": standings.instances[name], "reported": reported_tables([name])}
        page(addresses.of_instance(name), "instance.html", rankings=rankings, **own)
    for entry, placed in placings.items():
        page(addresses.of_entry(entry), "method.html", entry=entry, placings=placed)
    for ranking in standings.rankings:
        page(addresses.of_ranking(ranking), "ranking.html", ranking=ranking, views=views(ranking))
    for records in sets:
        page(records.address(), "record_set.html", records=records)
    for address, text in manual().pages.items():
        page(address, "manual.html", page=text, contents=manual().contents)
    if reported:
        page("reported.html", reported=reported)
    page("methods.html", placings=placings)
    page("instances.html", by_instance=by_instance)
    page("records.html")
    page("enter.html")
    page("check.html", origins=bundle.ORIGINS, one_file=one_file.NAME)
    page("index.html", announced=list(dict.fromkeys(announced)), has_reported=bool(reported))
    return pages


def _by_instance(standings: Standings) -> dict[str, list[Ranking]]:
    """For each instance, a ranking per mode: of sets that overlap, that with most entries on it."""
    found: dict[str, dict[str, Ranking]] = defaultdict(dict)
    for ranking in standings.rankings:
        for name in [*ranking.best, *ranking.fronts]:
            rivals = found[name].get(ranking.mode, ranking), ranking
            most = max(rivals, key=lambda r: sum(name in row.summaries for row in r.rows))
            found[name][ranking.mode] = most
    return {name: [own[mode] for mode in MODES if mode in own] for name, own in found.items()}


def _as_note(note: str) -> Markup:
    """A note may quote a submitter, so only the addresses of our solvers' papers become links."""
    linked = _PAPERS.sub(r'<a href="\g<0>">\g<0></a>', html_text(note))
    return Markup(re.sub("`([^`]+)`", r"<code>\1</code>", linked))


def _plain(value: object) -> object:
    """Spells out control characters, such as those that would turn the rest of a line around."""
    return printable(value) if type(value) is str else value
