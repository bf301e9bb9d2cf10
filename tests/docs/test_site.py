"""The built manual, opened from a folder in a browser."""

import subprocess
import sys
from pathlib import Path

import pytest
from report.conftest import browser  # noqa: F401

import vnfr_bench as vb

ROOT = Path(__file__).parents[2]
LAPTOP = {"width": 1280, "height": 800}
PHONE = {"width": 375, "height": 700}

CELLS_OUT_OF_SIGHT = """() => [...document.querySelectorAll("td, th")].filter((cell) => {
    const edge = Math.min(innerWidth, cell.closest("table").getBoundingClientRect().right);
    const isCut = cell.scrollWidth > cell.clientWidth + 1;
    return isCut || cell.getBoundingClientRect().right > edge + 1;
}).map((cell) => cell.textContent)"""


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("the manual")
    command = [sys.executable, "-m", "mkdocs", "build", "--site-dir", folder]
    built = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert built.returncode == 0, built.stderr
    return folder


@pytest.fixture
def page(browser, site):  # noqa: F811
    """A tab that fails the test if a script fails, or asks for what is not a file of the site."""
    context = browser.new_context(viewport=LAPTOP, offline=True)
    tab = context.new_page()
    faults = []
    addresses = []
    tab.on("pageerror", lambda error: faults.append(error.message))
    tab.on("request", lambda request: addresses.append(request.url))
    yield tab
    context.close()
    assert faults == []
    assert [url for url in addresses if not url.startswith((site.as_uri(), "data:"))] == []


def visit(page, file):
    page.goto(file.as_uri())
    page.evaluate("document.fonts.ready")


def test_the_search_leads_from_any_page_to_a_section(page, site):
    visit(page, site / "first_plan.html")
    page.fill("#rtd-search-form input", "maintenance window")
    page.keyboard.press("Enter")
    page.get_by_role("link", name="Who goes down in a maintenance window?").click()
    page.wait_for_url("**/planner.html#who-goes-down-in-a-maintenance-window")


@pytest.mark.parametrize(
    ("typed", "found"),
    [
        ("max_utilisation=80%", "planner.html#an-operators-rules"),
        ("command:PROGRAM", "extending.html#a-program-in-any-language"),
        ("vacat", "moves.html#empty-a-site"),
        ("write_comparison", "api.html#"),
    ],
)
def test_the_search_finds_keys_and_beginnings_of_words(page, site, typed, found):
    visit(page, site / "search.html")
    page.fill("#mkdocs-search-query", typed)
    links = page.locator("#mkdocs-search-results a")
    links.first.wait_for()
    assert any(link.get_attribute("href").startswith(found) for link in links.all()[:10])


@pytest.mark.parametrize("typed", ["zzyzx", "<zzyzx>", "*", "%"])
def test_the_search_says_when_it_finds_nothing(page, site, typed):
    visit(page, site / "search.html")
    page.fill("#mkdocs-search-query", typed)
    page.get_by_text("No results found").wait_for()
    assert page.locator("#mkdocs-search-results a").count() == 0


@pytest.mark.parametrize("window", [LAPTOP, PHONE], ids=["laptop", "phone"])
def test_no_table_hides_a_column(page, site, window):
    page.set_viewport_size(window)
    files = sorted(file for file in site.glob("*.html") if "<table" in file.read_text("utf-8"))
    assert len(files) > 15
    for file in files:
        visit(page, file)
        assert page.evaluate(CELLS_OUT_OF_SIGHT) == [], file.name


def test_a_wide_table_is_stacked_only_while_the_window_is_narrow(page, site):
    visit(page, site / "runbook.html")
    table = page.locator("table", has_text="polska-10-modules")
    assert table.locator("thead").is_visible()
    page.set_viewport_size(PHONE)
    table.locator("thead").wait_for(state="hidden")
    label = table.locator("td").last.evaluate("cell => getComputedStyle(cell, '::before').content")
    assert table.locator("th").last.text_content() in label
    page.set_viewport_size(LAPTOP)
    table.locator("thead").wait_for()


@pytest.mark.parametrize("folder", ["results/reference", "results/reference/benchmark"])
def test_the_stored_reports_open_with_their_figures(page, site, folder):
    visit(page, site / "report.html")
    page.click(f"a[href='files/{folder}/report.html']")
    page.wait_for_url(f"**/{folder}/report.html")
    widths = page.evaluate("[...document.images].map((image) => image.naturalWidth)")
    assert widths and all(widths)


def test_the_reference_has_every_public_name_and_nothing_private(page, site):
    visit(page, site / "api.html")
    headings = page.locator("h3.doc-heading").all_text_contents()
    names = [heading.split()[0].strip("\uf0c1") for heading in headings]
    assert sorted(names[: len(vb.__all__)]) == sorted(vb.__all__)
    assert {"Cost", "Outage", "Diagnosis"} <= set(names[len(vb.__all__) :])
    words = page.locator(".rst-content").inner_text().replace("(", " ").replace("=", " ").split()
    assert [word for word in words if word.startswith("_")] == []
