"""The plan's map under a mouse."""

import pytest
from playwright.sync_api import expect

MISSES = """labels => labels.flatMap(label => {
    const { left, top, width, height } = label.getBoundingClientRect();
    const spots = [0.05, 0.25, 0.5, 0.75, 0.95].flatMap(across =>
        [0.25, 0.5, 0.75].map(down => [left + across * width, top + down * height]));
    const hits = spots.map(spot => document.elementFromPoint(...spot));
    return hits.some(hit => hit.dataset.failure !== label.dataset.failure) ? label.textContent : [];
})"""


@pytest.mark.parametrize("width", [1280, 360])
def test_nothing_lies_over_any_part_of_a_name(visit, large, width):
    page = visit(large, width)
    page.locator("#map").scroll_into_view_if_needed()
    assert page.locator("#map .label").count() >= 25
    assert page.eval_on_selector_all("#map .label", MISSES) == []


def test_a_click_on_a_name_picks_its_site(visit, large):
    page = visit(large)
    page.locator("#map").scroll_into_view_if_needed()
    names = page.locator("#map .label").all_text_contents()
    assert len(names) >= 42
    for name in names[::4]:
        box = page.locator("#map .label").get_by_text(name, exact=True).bounding_box()
        page.mouse.click(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
        expect(page.locator("#details h3").first).to_have_text(f"When site {name} fails")
        page.evaluate("location.hash = 'overall'")
        expect(page.locator("#details h3").first).to_have_text("Overview")


def test_a_drag_moves_a_zoomed_map_and_picks_nothing(visit, large):
    page = visit(large)
    page.click("#zoom-in")
    page.locator("#map").scroll_into_view_if_needed()
    kassel = page.locator("#map circle.target", has_text="site Kassel")
    before = kassel.bounding_box()
    kassel.hover()
    page.mouse.down()
    page.mouse.move(before["x"] + before["width"] / 2 + 50, before["y"], steps=5)
    page.mouse.up()
    assert kassel.bounding_box()["x"] == pytest.approx(before["x"] + 50, abs=2)
    expect(page.locator("#details h3").first).to_have_text("Overview")
