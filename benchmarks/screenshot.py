"""Makes the README's picture: ``python -m benchmarks.screenshot SITE PICTURE.png``."""

import argparse
import io
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from PIL import Image
from playwright.sync_api import Browser, sync_playwright

_WIDTH = 1280
_NAMES = "chromium", "chromium-browser", "google-chrome"
_QUIET = (
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
)


def find_chromium() -> str | None:
    return os.environ.get("CHROMIUM") or next(filter(None, map(shutil.which, _NAMES)), None)


@contextmanager
def chromium(executable: str) -> Iterator[Browser]:
    """A headless browser that can reach nothing but 127.0.0.1."""
    with (
        sync_playwright() as playwright,
        playwright.chromium.launch(executable_path=executable, args=_QUIET) as browser,
    ):
        yield browser


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("site", type=Path, help="what `msrcpsp leaderboard -o` wrote")
    parser.add_argument("picture", type=Path)
    args = parser.parse_args()
    executable = find_chromium()
    if executable is None:
        parser.error("there is no Chromium on PATH, nor in $CHROMIUM")
    with chromium(executable) as browser:
        page = browser.new_page(viewport={"width": _WIDTH, "height": 1600})
        page.goto((args.site / "index.html").resolve().as_uri())
        bottom = page.locator("section").first.evaluate("s => s.getBoundingClientRect().bottom")
        png = page.screenshot(clip={"x": 0, "y": 0, "width": _WIDTH, "height": bottom + 16})
    # A palette keeps the file small.
    Image.open(io.BytesIO(png)).convert("RGB").quantize(256).save(args.picture, optimize=True)


if __name__ == "__main__":
    main()
