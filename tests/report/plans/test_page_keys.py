"""The plan's page with the keyboard alone."""

import pytest
from playwright.sync_api import expect

FOCUS = """() => {
    const focused = document.activeElement;
    const { outlineStyle, outlineWidth } = getComputedStyle(focused);
    const isMarked = outlineStyle !== "none" && parseFloat(outlineWidth) >= 2;
    return focused === document.body ? null : { id: focused.id, isMarked };
}"""


def press(page, *keys):
    for key in keys:
        page.keyboard.press(key)


def place_of(page, site):
    target = page.locator("#map circle.target").filter(
        has=page.get_by_text(f"site {site}", exact=True)
    )
    return [float(target.get_attribute(axis)) for axis in ("cx", "cy")]


@pytest.fixture
def at_kassel(visit, large):
    """Kassel is picked, and the map has the focus."""
    page = visit(large)
    page.locator("#search").fill("Kassel")
    press(page, "Enter")
    expect(page.locator("#details h3").first).to_have_text("When site Kassel fails")
    press(page, "Tab", "Tab", "Tab", "Tab")
    expect(page.get_by_role("application", name="Map of the network")).to_be_focused()
    return page


def test_there_are_few_tab_stops_in_the_order_of_the_page_and_each_shows_its_focus(visit, large):
    page = visit(large)
    stops = []
    assert page.locator("a").count() > 200
    press(page, "Tab")
    while len(stops) < 40 and (stop := page.evaluate(FOCUS)):
        stops.append(stop)
        press(page, "Tab")
    assert len(stops) < 40
    assert all(stop["isMarked"] for stop in stops)
    assert [stop["id"] for stop in stops if stop["id"]] == [
        "search", "failure", "chain", "overview", "map-keys", "zoom-in", "zoom-out", "details"
    ]  # fmt: skip


@pytest.mark.parametrize(
    ("key", "axis", "sign"),
    [("ArrowLeft", 0, -1), ("ArrowRight", 0, 1), ("ArrowUp", 1, -1), ("ArrowDown", 1, 1)],
)
def test_an_arrow_goes_to_a_site_that_way_and_enter_picks_it(at_kassel, key, axis, sign):
    page = at_kassel
    expect(page.locator("#cursor")).to_have_text("site Kassel")
    press(page, key)
    site = page.locator("#cursor").inner_text().removeprefix("site ")
    assert sign * (place_of(page, site)[axis] - place_of(page, "Kassel")[axis]) > 0
    expect(page.locator("#map .cursor")).to_have_text(f"site {site}")
    expect(page.locator("#map .cursor")).not_to_have_css("stroke", "rgba(0, 0, 0, 0)")
    press(page, "Enter")
    expect(page.get_by_role("status").filter(has_text=f"When site {site} fails")).to_have_count(1)
    press(page, "Escape")
    expect(page.locator("#details h3").first).to_have_text("Overview")


def test_keys_reach_every_site_link_risk_and_instance(at_kassel):
    page = at_kassel
    reached = set()
    cursor = page.locator("#cursor")
    for _ in range(50):
        press(page, "PageDown")
        reached.add(site := cursor.text_content())
        press(page, "l")
        while (beside := cursor.text_content()) != site:
            reached.add(beside)
            press(page, "l")
    failures = page.locator("#failure option").all_text_contents()[1:]
    assert reached == {name for name in failures if not name.startswith("crash")}
    press(page, "l", "l", "Shift+L", "Space")
    expect(page.locator("#details h3").first).to_have_text(f"When {cursor.text_content()} fails")
    expect(cursor).to_contain_text("link")


def test_keys_zoom_and_pan_and_the_map_follows_the_cursor(at_kassel):
    page = at_kassel
    kassel = place_of(page, "Kassel")
    berlin = place_of(page, "Berlin")
    scrolled = page.evaluate("scrollY")
    press(page, "+", "+", "+", "-")
    assert place_of(page, "Kassel") == pytest.approx(kassel)
    assert place_of(page, "Berlin")[0] - kassel[0] == pytest.approx(2.56 * (berlin[0] - kassel[0]))
    press(page, "Shift+ArrowRight", "Shift+ArrowDown")
    assert place_of(page, "Kassel") == pytest.approx([kassel[0] - 80, kassel[1] - 80])
    press(page, *["ArrowUp"] * 12)
    expect(page.locator("#cursor")).to_have_text("site Flensburg")
    expect(page.locator("#map .cursor")).to_be_in_viewport()
    press(page, "0")
    assert place_of(page, "Berlin") == pytest.approx(berlin)
    assert page.evaluate("scrollY") == scrolled


def test_arrows_move_in_a_table_and_a_pick_takes_the_focus_to_the_panel(visit, large):
    page = visit(large)
    table = page.get_by_role("region", name="Table: Links")
    table.focus()
    press(page, "Tab", "End", "ArrowUp")
    link = table.locator("a").nth(-2)
    expect(link).to_be_focused()
    press(page, "Enter")
    expect(page.locator("#details h3").first).to_contain_text(link.inner_text())
    expect(page.locator("#details")).to_be_focused()
    expect(page.locator("#map")).to_be_in_viewport()


def test_a_long_list_is_traced_extended_and_followed_without_losing_the_focus(
    visit, large, busiest
):
    page = visit(large)
    page.select_option("#failure", label=f"site {busiest}")
    chains = page.locator("#details li.traced a")
    expect(chains).to_have_count(40)
    chains.first.focus()
    press(page, "ArrowDown")
    expect(chains.nth(1)).to_be_focused()
    expect(page.locator("#map .route")).to_have_count(1)
    press(page, "Tab", "Enter")
    expect(chains.nth(40)).to_be_focused()
    name = chains.nth(40).inner_text()
    press(page, "Enter")
    expect(page.locator("#details h3").first).to_contain_text(name)
    expect(page.locator("#details")).to_be_focused()
