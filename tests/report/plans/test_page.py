"""The plan's page, in a real browser."""

import os
import shutil
from dataclasses import replace
from itertools import combinations

import pytest
from playwright.sync_api import expect, sync_playwright

import vnfr_bench as vb

BROWSERS = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable")
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]


@pytest.fixture(scope="module")
def browser():
    if not (executable := next(filter(None, map(shutil.which, BROWSERS)), None)):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("no Chromium or Chrome on the PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=executable, args=QUIET)


@pytest.fixture
def visit(browser):
    """Open a report. It must raise no error, and ask for nothing but its own file."""
    context, faults = browser.new_context(offline=True), []

    def open_page(folder, width=1280):
        page, address = context.new_page(), (folder / "report.html").as_uri()
        page.set_viewport_size({"width": width, "height": 900})
        page.on("pageerror", faults.append)
        page.on("console", lambda message: faults.append(message.text))
        page.on("request", lambda request: request.url == address or faults.append(request.url))
        page.goto(address)
        return page

    yield open_page
    context.close()
    assert not faults


@pytest.fixture(scope="module")
def folder(reported, template):
    return reported(template)


def on_map(page, failure):
    return page.locator("#map .target").filter(has=page.get_by_text(failure, exact=True))


def test_the_verdict_the_cost_and_the_installs_are_on_the_first_screen(visit, folder):
    page = visit(folder)
    for part, text in (
        ("#verdict", "Every chain survives"),
        ("#cost", "1,273"),
        ("#cost", "Proved optimal"),
        ("#install", "install firewall"),
    ):
        expect(page.locator(part)).to_contain_text(text)
        expect(page.locator(part)).to_be_in_viewport(ratio=1)


def test_a_click_on_a_site_shows_who_switches_their_routes_and_the_loads(visit, folder):
    page = visit(folder)
    on_map(page, "site Lyon").click()
    details = page.locator("#details")
    expect(details).to_contain_text("When site Lyon fails")
    expect(details.locator("li.traced a")).to_have_text(["internet", "mobile"])
    for item in details.locator("li.traced span").all():
        assert "→" in item.inner_text() and "Lyon" not in item.inner_text()
    expect(details).to_contain_text("Marseille → Bordeaux: 1,200 of 10,000 Mbit/s (12%)")
    expect(page.locator("#map .route")).to_have_count(0)
    details.locator("li.traced").first.hover()
    expect(page.locator("#map .route")).to_have_count(1)


def test_a_click_on_a_link_and_then_on_a_chain_and_back(visit, folder):
    page = visit(folder)
    on_map(page, "link Bordeaux – Paris").click()
    page.locator("#details li.traced a", has_text="offices").click()
    expect(page.locator("#details")).to_contain_text(
        "Today: Strasbourg → Paris → Bordeaux; 5.35 ms"
    )
    backups = [b for b in vb.read_plan(folder / "plan.json").plan.backups if b.chain == "offices"]
    expect(page.locator("#map .route")).to_have_count(len(backups))
    for backup in backups:
        expect(page.locator("#details")).to_contain_text(" → ".join(backup.route))
    page.go_back()
    expect(page.locator("#details")).to_contain_text("When link Bordeaux – Paris fails")


def test_the_lists_pick_a_risk_and_the_button_goes_back(visit, folder):
    page = visit(folder)
    page.select_option("#failure", label="risk east duct")
    expect(page.locator("#map .failed")).to_have_count(2)
    page.click("#overview")
    expect(page.locator("#map .failed")).to_have_count(0)


def test_every_assumption_is_there(visit, folder, template):
    text = visit(folder).locator("#assumptions").text_content()
    assert all(line in text for a in template.assumptions for line in (a.summary, *a.details))


def test_names_stay_text(visit, reported, hostile):
    page = visit(reported(hostile))
    for chain in hostile.chains:
        page.select_option("#chain", label=chain.id)
        expect(page.locator("#details h3").first).to_contain_text(chain.id)
    assert page.title() == f"Backup plan: {hostile.name}"
    assert page.evaluate("[window.ran, document.images.length]") == [None, 0]


@pytest.mark.parametrize(("width", "fewest_names"), [(1280, 42), (390, 20)])
@pytest.mark.parametrize("has_coordinates", [True, False])
def test_germany50_is_readable(visit, reported, width, fewest_names, has_coordinates):
    family = vb.Family("g", topology="sndlib/germany50", sites=3, chains=6)
    instance = vb.generate(family, 1)
    if not has_coordinates:
        nodes = tuple(replace(node, lon=None, lat=None) for node in instance.nodes)
        instance = replace(instance, nodes=nodes)
    page = visit(reported(instance), width)
    boxes = page.eval_on_selector_all(
        "#map .label", "all => all.map(e => e.getBBox()).map(b => [b.x, b.y, b.width, b.height])"
    )
    assert len(boxes) >= fewest_names
    for (x, y, w, h), (u, v, s, t) in combinations(boxes, 2):
        assert min(x + w - u, u + s - x, y + h - v, v + t - y) < 2
    assert page.evaluate("document.documentElement.scrollWidth") <= width
