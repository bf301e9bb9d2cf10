"""Finding things on the plan's page by name."""

from dataclasses import replace

import pytest
from playwright.sync_api import expect

import vnfr_bench as vb


def results(page, query):
    page.get_by_role("combobox", name="Search").fill(query)
    return page.get_by_role("listbox", name="Matches").get_by_role("option")


def heading(page):
    return page.locator("#details h3").first


@pytest.fixture(scope="module")
def accented(reported, tmp_path_factory):
    vb.write_template(tables := tmp_path_factory.mktemp("tables") / "net")
    names = {"Lyon": "Łódź", "Paris": "Saint-Étienne", "Nantes": "Gießen", "Bordeaux": "Köln"}
    for file in tables.iterdir():
        text = file.read_text("utf-8")
        for old, new in names.items():
            text = text.replace(old, new)
        file.write_text(text, "utf-8")
    return reported(vb.inspect_instance(tables))


def test_every_chain_and_failure_is_the_first_result_for_its_name(visit, large):
    page = visit(large)
    chains = page.locator("#chain option").all_text_contents()[1:]
    failures = page.locator("#failure option").all_text_contents()[1:]
    first_results = """(box, queries) => queries.map(query => {
        box.value = query;
        box.dispatchEvent(new Event("input"));
        return document.querySelector("#results li").textContent;
    })"""
    found = page.locator("#search").evaluate(first_results, chains + failures)
    assert len(chains) == 300
    assert {name.split()[0] for name in failures} >= {"site", "link", "risk", "one"}
    assert found == [f"chain {name}" for name in chains] + failures


def test_case_dashes_and_the_order_of_ends_do_not_count(visit, large):
    page = visit(large)
    for query in ("Aachen – Koeln", "koeln-aachen", "KOELN — Aachen", "köln -> aachen", "aach koe"):
        expect(results(page, query).first).to_have_text("link Aachen – Koeln")
    expect(results(page, "Service–299").first).to_have_text("chain service-299")
    expect(results(page, " München ").first).to_have_text("site Muenchen")
    expect(results(page, "essen").first).to_have_text("site Essen")


def test_accents_do_not_count(visit, accented):
    page = visit(accented)
    for query, found in (
        ("lodz", "site Łódź"),
        ("saint etienne", "site Saint-Étienne"),
        ("GIESSEN", "site Gießen"),
        ("koln", "site Köln"),
        ("koeln", "site Köln"),
        ("nat etienne", "one instance of nat at Saint-Étienne"),
        ("duct", "risk east duct"),
    ):
        expect(results(page, query).first).to_have_text(found)


def test_circuits_and_named_links_are_found(visit, in_full, reported, template):
    expect(results(visit(in_full), "west")).to_have_text(["circuit A – B (west)"])
    arcs = [
        replace(arc, circuit="FR-0042") if {arc.tail, arc.head} == {"Lyon", "Paris"} else arc
        for arc in template.instance.arcs
    ]
    page = visit(reported(replace(template.instance, arcs=arcs)))
    expect(results(page, "fr 0042")).to_have_text(["link Lyon – Paris (FR-0042)"])


def test_it_says_when_nothing_matches_and_when_more_do_than_it_lists(visit, large):
    page = visit(large)
    status = page.get_by_role("search").get_by_role("status")
    expect(results(page, "Atlantis (.*")).to_have_count(0)
    expect(status).to_have_text("Nothing matches “Atlantis (.*”.")
    page.keyboard.press("Enter")
    expect(heading(page)).to_have_text("Overview")
    expect(results(page, "chain service")).to_have_count(50)
    expect(status).to_contain_text("50 of 300 matches")


def test_keys_move_through_the_results_pick_one_and_close_them(visit, large):
    page = visit(large)
    options = results(page, "chain service-12")
    box = page.locator("#search")
    for key in ("ArrowDown", "ArrowDown", "ArrowUp"):
        page.keyboard.press(key)
    expect(options.nth(1)).to_have_attribute("aria-selected", "true")
    expect(box).to_have_attribute("aria-activedescendant", options.nth(1).get_attribute("id"))
    page.keyboard.press("Enter")
    expect(heading(page)).to_contain_text("Chain service-121,")
    expect(page.locator("#map .route").first).to_be_in_viewport()
    expect(box).to_be_focused()
    page.keyboard.press("ArrowDown")
    expect(box).to_have_attribute("aria-expanded", "true")
    page.keyboard.press("Escape")
    expect(box).to_have_attribute("aria-expanded", "false")


@pytest.mark.parametrize("width", [1280, 360])
def test_a_result_comes_into_view_on_a_zoomed_map(visit, large, width):
    page = visit(large, width)
    for _ in range(4):
        page.click("#zoom-in")
    for site in ("Flensburg", "Passau"):
        results(page, site).first.click()
        expect(heading(page)).to_have_text(f"When site {site} fails")
        expect(page.locator("#map .failed")).to_be_in_viewport()
        expect(page.locator("#map .label", has_text=site)).to_be_in_viewport()


def test_results_and_queries_stay_text(visit, reported, hostile):
    page = visit(reported(hostile))
    for chain in hostile.chains:
        expect(results(page, chain.id).first).to_have_text(f"chain {chain.id}")
    results(page, "<img src=y onerror=ran=2>")
    expect(page.locator("#result-count")).to_contain_text("<img src=y onerror=ran=2>")
    assert page.evaluate("[window.ran, document.images.length]") == [None, 0]
