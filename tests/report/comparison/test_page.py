"""The comparison's page, in a real browser."""

import pytest
from playwright.sync_api import expect

PAPER_WIDTH = 688
"""Of A4 within the page's margins, in pixels."""
SMALLEST_TYPE = """() => Math.min(...[...document.querySelectorAll("body *")]
    .filter(element => element.getClientRects().length)
    .map(element => parseFloat(getComputedStyle(element).fontSize) * 72 / 96))"""
PAGE_WIDTH = "document.documentElement.scrollWidth"


@pytest.fixture
def visit(browser):
    """Open a comparison. It must raise no error, and ask for nothing but its own file."""
    context = browser.new_context(offline=True)
    faults = []

    def open_page(found, width=1280, media="screen"):
        page = context.new_page()
        address = (found.folder / "report.html").as_uri()
        page.set_viewport_size({"width": width, "height": 740})
        page.emulate_media(media=media)
        page.on("pageerror", faults.append)
        page.on("console", lambda message: faults.append(message.text))
        page.on("request", lambda request: request.url == address or faults.append(request.url))
        page.goto(address)
        return page

    yield open_page
    context.close()
    assert not faults


@pytest.fixture(scope="module")
def pair(compared, base, tight):
    return compared(base, tight)


@pytest.fixture(scope="module")
def many(compared, planned, base, tight):
    long_name = planned("a_folder_with_a_name_that_goes_on_and_on_without_any_space", growth=2)
    fixed = planned("fixed", scheme="segment")
    return compared(base, tight, long_name, fixed, planned("none", growth=50), base, tight, fixed)


@pytest.mark.parametrize("width", [1280, 360])
def test_the_answer_is_on_the_first_screen(visit, pair, width):
    verdict = visit(pair, width).locator(".verdict")
    expect(verdict).to_contain_text("“tight” costs 77 less than “base”")
    expect(verdict).to_contain_text("Both plans are proved optimal")
    expect(verdict).to_be_in_viewport(ratio=1)


@pytest.mark.parametrize("media", ["screen", "print"])
def test_each_table_is_shown_once_and_equal_things_have_none(visit, pair, media):
    page = visit(pair, media=media)
    expect(page.locator("#cost tfoot td:visible")).to_have_text(
        ["Total", "85.00", "8.00", "−77.00"]
    )
    expect(page.locator("#runbook tbody tr:visible")).to_have_count(4)
    expect(page.locator("#inputs")).to_contain_text("no input differs")
    expect(page.locator("#inputs table")).to_have_count(0)


def test_a_phone_needs_no_sideways_scrolling_of_the_page(visit, pair, many, crowd):
    for found in (pair, many, crowd):
        assert visit(found, 360).evaluate(PAGE_WIDTH) <= 360


def test_paper_holds_every_column_in_legible_type(visit, pair, many, crowd):
    for found in (pair, many, crowd):
        page = visit(found, PAPER_WIDTH, "print")
        assert page.evaluate(PAGE_WIDTH) <= PAPER_WIDTH
        assert page.evaluate(SMALLEST_TYPE) >= 8
    printed = visit(many, PAPER_WIDTH, "print").locator("#bill th:visible").all_inner_texts()
    assert set(printed) == set(visit(many).locator("#bill th:visible").all_inner_texts())


@pytest.mark.parametrize(("media", "shown"), [("screen", 1000), ("print", 30)])
def test_a_table_that_is_cut_says_so(visit, crowd, media, shown):
    page = visit(crowd, media=media)
    expect(page.locator("#runbook tbody tr:visible")).to_have_count(shown)
    note = page.locator("#runbook .cut:visible")
    expect(note).to_contain_text(f"the first {shown:,} of 1,200 rows")
    expect(note).to_contain_text("comparison.xlsx has them all")


def test_names_stay_text_and_nothing_may_be_loaded(visit, hostile):
    page = visit(hostile)
    expect(page.locator("script, img")).to_have_count(0)
    expect(page.locator("#chains")).to_contain_text("</td><script>window.ran=1</script>")
    expect(page.locator("#folders")).to_contain_text("</title><img src=x>{{ 1 + 1 }}")
    expect(page.locator(".verdict")).to_contain_text("“&lt;b&gt;” costs")
    policy = page.locator("meta[http-equiv=Content-Security-Policy]").get_attribute("content")
    assert policy.startswith("default-src 'none'") and "script-src" not in policy
