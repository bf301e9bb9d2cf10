"""The plan's page on a phone."""

from playwright.sync_api import expect

WIDTH = 360
SMALLER_THAN = """(all, least) => all.filter(element => {
    const { width, height } = element.getBoundingClientRect();
    return element.checkVisibility() && Math.min(width, height) < least;
}).map(element => element.id || element.textContent)"""
SHOWN_SIZES = """all => all.filter(text => text.checkVisibility()).map(text =>
    parseFloat(getComputedStyle(text).fontSize) * text.getScreenCTM().a)"""


def test_nothing_scrolls_sideways_and_everything_can_be_hit(visit, large, busiest):
    page = visit(large, WIDTH, touch=True)
    page.select_option("#failure", label=f"site {busiest}")
    expect(page.get_by_role("button", name="Show more").first).to_be_visible()
    assert page.eval_on_selector_all("button, select, input", SMALLER_THAN, 44) == []
    assert page.eval_on_selector_all("a, summary", SMALLER_THAN, 24) == []
    page.locator("#search").fill("instance")
    expect(page.locator("#results li").first).to_be_visible()
    assert page.eval_on_selector_all("#results li", SMALLER_THAN, 44) == []
    assert page.evaluate("document.documentElement.scrollWidth") == WIDTH


def test_long_names_do_not_widen_the_page(visit, long_names):
    page = visit(long_names, WIDTH, touch=True)
    page.locator("#search").fill("Llanfair")
    assert page.evaluate("document.documentElement.scrollWidth") == WIDTH
    page.locator("#results li").first.tap()
    expect(page.locator("#shown")).to_contain_text("Llanfair")
    assert page.evaluate("document.documentElement.scrollWidth") == WIDTH


def test_the_text_of_the_map_and_of_the_chart_is_legible(visit, large, in_full):
    for folder, texts in ((large, "#map .label"), (in_full, "#curve text")):
        sizes = visit(folder, WIDTH, touch=True).eval_on_selector_all(texts, SHOWN_SIZES)
        assert min(sizes) >= 11.9


def test_a_tap_beside_a_site_or_a_link_picks_it_and_the_map_says_so(visit, large):
    page = visit(large, WIDTH, touch=True)
    page.locator(".frame").scroll_into_view_if_needed()
    for failure, beside in (("site Greifswald", 16), ("link Berlin – Greifswald", 14)):
        box = page.locator("#map .target", has_text=failure).bounding_box()
        page.touchscreen.tap(box["x"] + box["width"] / 2 + beside, box["y"] + box["height"] / 2)
        expect(page.locator("#shown")).to_have_text(f"When {failure} fails")
        expect(page.locator("#shown")).to_be_in_viewport(ratio=1)


def test_the_zoom_buttons_cover_none_of_the_map(visit, large):
    page = visit(large, WIDTH, touch=True)
    shown, button = (page.locator(part).bounding_box() for part in ("#map", "#zoom-in"))
    assert button["y"] >= shown["y"] + shown["height"]
