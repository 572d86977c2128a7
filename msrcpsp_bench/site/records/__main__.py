"""Checks the shipped records whose files or checker have changed, and stores the results."""

import argparse
from collections.abc import Sequence
from pathlib import Path

from msrcpsp_bench.site.records.check_cache import CACHE, CheckCache, record_files
from msrcpsp_instances import InputError, catalogue
from msrcpsp_validator.command import GOOD, UNCHECKED, tell
from msrcpsp_validator.progress import Progress


def main(words: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser("python -m msrcpsp_bench.site.records", description=__doc__)
    parser.add_argument("sets", nargs="*", metavar="SET", help="only the records of these sets")
    parser.add_argument("--all", action="store_true", help="also those that have not changed")
    parser.add_argument("--cache", type=Path, default=CACHE, metavar="FILE")
    args = parser.parse_args(words)
    cache, status = CheckCache(args.cache), GOOD
    try:
        asked = set(catalogue.select(args.sets))
    except InputError as error:
        parser.error(str(error))
    files = [file for file in record_files() if not asked or not asked.isdisjoint(file.entries)]
    stale = [file for file in files if args.all or not cache.get(file)]
    try:
        with Progress("checking", sum(len(f.entries) for f in stale), unit="records") as progress:
            for file in stale:
                try:
                    cache.renew(file, progress.each(file.entries), afresh=args.all)
                except InputError as error:
                    tell(f"{file.key}: {error}")
                    status = UNCHECKED
    finally:
        cache.save()  # Ctrl-C loses no finished file.
    return status


if __name__ == "__main__":
    raise SystemExit(main())
