"""``python -m msrcpsp_bench`` is the ``msrcpsp`` command."""

from msrcpsp_bench.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
