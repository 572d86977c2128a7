"""The static site of a board. It needs no server and no network."""

from msrcpsp_bench.site.building import build_site

__all__ = ["build_site"]
