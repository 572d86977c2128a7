from tests.site.conftest import HOSTILE


def entries(table):
    return table.locator("td.entry > a").all_text_contents()


def test_tables_sort_by_number_and_by_name_in_both_directions(page):
    page.locator("#rankings").get_by_role("link", name="sample DO").click()
    page.wait_for_load_state()
    table = page.locator("#ranking table")
    assert entries(table) == ["many", "few"]
    table.get_by_role("button", name="Entry").click()
    assert entries(table) == ["few", "many"]
    table.get_by_role("button", name="Entry").press("Enter")
    assert entries(table) == ["many", "few"]
    assert table.locator("th[aria-sort=descending]").all_text_contents() == ["Entry"]

    page.get_by_text("Instance by instance").click()
    matrix = page.locator("#instances table")
    gaps = {}
    for direction in ("up", "down"):
        matrix.get_by_role("button", name="few").click()
        column = matrix.locator("tbody td:nth-child(5)").all_text_contents()
        gaps[direction] = [float(text.rstrip("%")) for text in column]
    assert gaps["up"] == sorted(gaps["up"]) == gaps["down"][::-1] != gaps["down"]


def test_links_lead_from_the_ranking_to_a_hostile_method_and_on_to_a_chart(page):
    page.locator("#rankings").get_by_role("link", name="sample DO").click()
    assert "sample_15" in page.locator("#unranked td").last.text_content()
    page.locator("#unranked").get_by_role("link", name=HOSTILE).click()
    page.wait_for_load_state()
    assert page.locator("h1").text_content() == HOSTILE
    assert page.title().startswith(HOSTILE)
    assert "Failed runs: 6" in page.locator("summary").all_text_contents()
    page.locator("#sample-do summary").click()
    page.locator("#sample-do").get_by_role("link", name="sample_30").click()
    page.wait_for_load_state()
    assert page.locator("#do .gantt rect > title").count() == 30
    assert page.locator("#do .gantt svg").is_visible()
    assert page.locator("#pareto .wide text").get_by_text("<script>alert(1)").first.is_visible()
    assert page.locator("#five .chart").get_by_text("Cash flow").count() == 2
    page.locator("#five").get_by_text("Indicators").click()
    assert page.locator("#five").get_by_role("button", name="iMOPSE IGD").is_visible()


def test_a_long_table_shows_its_first_rows_and_finds_the_others(page, site):
    page.goto((site / "records/GenRegular-do.html").as_uri())
    shown = page.locator("tbody tr:visible td:first-child")
    assert shown.count() == 25
    page.get_by_role("button", name="Instance").click()
    page.get_by_role("button", name="Instance").click()
    assert (shown.count(), shown.first.text_content()[:7]) == (25, "200_40_")
    page.get_by_role("searchbox").fill("100_5_512_10")
    assert sorted(shown.all_text_contents()) == [f"100_5_512_10_{letter}" for letter in "ABCD"]
    page.get_by_role("searchbox").fill("")
    for count in (100, 128):
        page.get_by_role("button", name="Show more").click()
        assert shown.count() == count
    assert not page.get_by_role("button", name="Show more").is_visible()
