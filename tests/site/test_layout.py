"""Every kind of page, in a real browser at the widths of a phone and a desktop."""

from itertools import product

import pytest

OF_ENTRIES = "index.html", "methods.html", "rankings/sample-do.html", "instances/sample_30.html"
PAGES = [
    *("check.html", "enter.html", "manual/site.html", "instances.html", "records.html"),
    *("methods/script*.html", "rankings/sample-pareto.html", "rankings/sample-five.html"),
    *(f"records/sample-{key}.html" for key in ("bo", "pareto", "five", "teams-do")),
]
FAULTS = """async () => {
  for (const details of document.querySelectorAll("details")) details.open = true;
  await new Promise((done) => setTimeout(() => requestAnimationFrame(done)));
  const width = document.documentElement.clientWidth;
  const faults = document.documentElement.scrollWidth > width ? ["the page is too wide"] : [];
  for (const table of document.querySelectorAll(".table table")) {
    const box = table.parentElement, name = table.rows[0].textContent;
    if (box.scrollWidth > box.clientWidth) faults.push(`clipped table: ${name}`);
  }
  const texts = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT);
  const range = document.createRange();
  for (let node; (node = texts.nextNode()); ) {
    const cell = node.parentElement.closest("td, th, .tiles li");
    if (!cell?.checkVisibility() || cell.closest(".scroll")) continue;
    const edges = cell.getBoundingClientRect();
    for (const number of node.data.matchAll(/(?<!\\S)[-+<]?\\d[\\d.,/]*%?(?!\\S)/g)) {
      range.setStart(node, number.index);
      range.setEnd(node, number.index + number[0].length);
      const [first, ...others] = range.getClientRects();
      const outside = first.left < edges.left - 1 || first.right > Math.min(edges.right + 1, width);
      if (outside || others.some((part) => part.top > first.top)) faults.push(`cut: ${number[0]}`);
    }
  }
  for (const chart of document.querySelectorAll(".chart svg")) {
    const scale = chart.getBoundingClientRect().width / chart.viewBox.baseVal.width;
    if (scale && scale < 0.8) faults.push(`shrunk chart: ${chart.ariaLabel}`);
  }
  if (document.querySelector("img, script:not([src$='tables.js'])")) faults.push("injected");
  return faults;
}"""


def faults(page, site, *patterns):
    found = {}
    for width, pattern in product((390, 1400), patterns):
        page.set_viewport_size({"width": width, "height": 800})
        page.goto(next(site.glob(pattern)).as_uri())
        found[pattern, width] = page.evaluate(FAULTS)
    return {place: own for place, own in found.items() if own}


def test_no_table_is_clipped_and_no_number_cut(page, site, crowded_site):
    largest = max(site.glob("records/*.html"), key=lambda file: file.stat().st_size)
    assert faults(page, site, *PAGES, *OF_ENTRIES, f"records/{largest.name}") == {}
    assert faults(page, crowded_site, *OF_ENTRIES) == {}


def test_nor_on_pages_with_published_values(page, published_site):
    names = "reported.html", "instances/100_5_22_15.html", "records/d36-do.html"
    assert faults(page, published_site, *names) == {}


@pytest.mark.parametrize(
    ("style", "fault"),
    [("table { min-width: 2000px }", "clipped"), ("td { max-width: 9px }", "cut")],
)
def test_the_search_for_faults_finds_them(page, style, fault):
    page.add_style_tag(
        content=style + "table { width: auto } td { padding: 0 } th { display: none }"
    )
    assert any(found.startswith(fault) for found in page.evaluate(FAULTS))


def test_a_ranking_is_short_on_a_phone_and_its_table_fits_again_when_that_is_turned(page, site):
    page.set_viewport_size({"width": 390, "height": 800})
    page.goto((site / "rankings/sample-do.html").as_uri())
    assert page.evaluate("document.documentElement.scrollHeight") < 5 * 800
    assert page.locator("#ranking .stacked").count() == 0
    for width, stacked in (1400, 0), (390, 1), (1400, 0):
        page.set_viewport_size({"width": width, "height": 800})
        assert page.evaluate(FAULTS) == []
        assert page.locator("#figures .stacked").count() == stacked
