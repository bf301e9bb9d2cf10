"""The plan's page, in a real browser."""

from dataclasses import replace
from itertools import combinations

import pytest
from playwright.sync_api import expect

import vnfr_bench as vb


@pytest.fixture(scope="module")
def folder(reported, template):
    return reported(template)


def on_map(page, failure):
    return page.locator("#map .target").filter(has=page.get_by_text(failure, exact=True))


def test_the_verdict_and_the_answers_are_on_the_first_screen(visit, folder):
    page = visit(folder)
    for part, text in (
        ("#verdict", "With this plan, every chain survives"),
        ("#answer-cost", "1,273"),
        ("#answer-cost", "2 new instances (320)"),
        ("#answer-proof", "Proved optimal"),
        ("#answer-growth", "14.2% more than today"),
    ):
        expect(page.locator(part)).to_contain_text(text)
        expect(page.locator(part)).to_be_in_viewport(ratio=1)


def test_a_part_without_data_is_left_out(visit, by_hand):
    parts = "#answer-today, #answer-nines, #answer-budgets, #budgets, #availability, #downtime"
    expect(visit(by_hand).locator(parts)).to_have_count(0)


def test_every_answer_is_on_the_first_screen_and_leads_to_its_detail(visit, in_full):
    page = visit(in_full)
    expect(page.locator("#answers .short")).to_have_text(
        ["2 of 2 chains exposed", "100", "1 of 2 chains exposed", "Proved optimal",
         "100% more than today", "99.000% or better", "83% less loss for 100"]
    )  # fmt: skip
    expect(page.locator("#answers")).to_be_in_viewport(ratio=1)
    expect(page.locator("#curve .point")).to_have_count(3)
    for link in page.locator("#answers a").all():
        expect(page.locator(link.get_attribute("href")).locator("table")).to_be_visible()
    assert visit(in_full, 390).evaluate("document.documentElement.scrollWidth") <= 390


def test_parallel_circuits_fail_apart_on_the_map(visit, in_full):
    page = visit(in_full)
    on_map(page, "circuit A – B (east)").last.click()
    expect(page.locator("#details")).to_contain_text("A → west → B")
    loads = page.locator("#details ul").last.locator("li")
    expect(loads).to_have_text(["A → B (west): 4 of 8 Mbit/s (50%)"])
    on_map(page, "circuit A – B (west)").last.click()
    expect(page.locator("#details")).to_contain_text("Chains that switch: 0.")


def test_every_failure_has_a_place_on_the_map(visit, folder):
    page = visit(folder)
    targets = "all => all.map(target => target.textContent)"
    found = set(page.eval_on_selector_all("#map .target", targets))
    for chain in page.locator("#chain option").all_inner_texts()[1:]:
        page.select_option("#chain", label=chain)
        expect(page.locator("#details h3").first).to_contain_text(chain)
        found.update(page.eval_on_selector_all("#map .target", targets))
    assert found == set(page.locator("#failure option").all_inner_texts()[1:])
    on_map(page, "crash of firewall in mobile").click()
    expect(page.locator("#details li.traced a")).to_have_text(["mobile"])
    on_map(page, "one instance of nat at Paris").click()
    expect(page.locator("#details li.traced a")).to_have_text(["internet"])
    on_map(page, "risk east duct").first.click()
    expect(page.locator("#map .failed")).to_have_count(2)


def test_on_paper_no_table_is_cut_off_and_there_are_no_controls(visit, in_full):
    page = visit(in_full, 690)  # A4 within its margins
    page.emulate_media(media="print")
    expect(page.locator("#failure")).to_be_hidden()
    hidden = "all => all.map(e => e.scrollWidth - e.clientWidth + e.scrollHeight - e.clientHeight)"
    assert set(page.eval_on_selector_all(".scroll", hidden)) == {0}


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


def test_a_fatal_failure_counts_as_chains_that_go_down_and_a_name_can_be_clicked(visit, folder):
    page = visit(folder)
    page.locator("#map text", has_text="Marseille").click(position={"x": 3, "y": 5})
    expect(page.locator("#details .lost")).to_contain_text("go down: 2, of which 2 beyond any plan")


def test_the_verdict_is_not_green_if_a_chain_can_be_cut_off_and_names_unread_input(
    visit, reported, tmp_path
):
    vb.write_template(tmp_path)
    with (tmp_path / "sites.csv").open("a") as sites, (tmp_path / "links.csv").open("a") as links:
        sites.write("Brest\n")
        links.write("Nantes,Brest,300,10000\n")
    with (tmp_path / "chains.csv").open("a") as chains:
        chains.write("west,10,Brest,Lyon,firewall@Paris\n")
    (tmp_path / "sla.csv").write_text("chain,ms\nwest,3\n")
    verdict = visit(reported(vb.inspect_instance(tmp_path))).locator("#verdict.mixed")
    expect(verdict).to_contain_text("But 1 chain can be cut off whatever the plan")
    expect(verdict).to_contain_text("Other tables are not read: sla.csv")


def test_a_route_of_arabic_names_reads_from_its_start(visit, reported, tmp_path):
    vb.write_template(tmp_path)
    for file in tmp_path.iterdir():
        text = file.read_text("utf-8")
        file.write_text(text.replace("Marseille", "دبي").replace("Lyon", "القاهرة"), "utf-8")
    page = visit(reported(vb.inspect_instance(tmp_path)))
    page.select_option("#chain", label="mobile")
    left_of = """(line, name) => {
        const [range, text] = [new Range(), line.firstChild];
        range.setStart(text, text.data.indexOf(name));
        range.setEnd(text, range.startOffset + name.length);
        return range.getBoundingClientRect().left;
    }"""
    today = page.locator("#details p").first
    assert today.evaluate(left_of, "دبي") < today.evaluate(left_of, "القاهرة")


def test_under_each_failure_the_page_says_who_moves_and_who_stays(visit, by_hand):
    page = visit(by_hand)
    details = page.locator("#details")
    expect(page.locator("#legend")).to_contain_text("modules on a link")
    expect(page.locator("#legend")).to_contain_text("could be built")
    on_map(page, "site B").click()
    expect(details).to_contain_text("moves firewall from B to D, and keeps nat at C")
    expect(details).to_contain_text("D → C: 10 of 25 Mbit/s")
    details.get_by_text("one instance of firewall at B").click()
    expect(details).to_contain_text("Chains that switch: 1. Chains that stay: 0.")
    page.select_option("#failure", label="one instance of nat at C")
    expect(details).to_contain_text("These stay on the instances that are leftweb")
    page.select_option("#failure", label="link A – B")
    expect(details).to_contain_text("transit: too <b>slow</b>")


def test_a_chain_lists_its_backups_and_when_each_is_used(visit, by_hand):
    page = visit(by_hand, 390)
    page.select_option("#chain", label="web")
    first, second = page.locator("#details li.traced").all()
    expect(first.locator("a")).to_have_text(
        ["site B", "link A – B", "one instance of firewall at B"]
    )
    expect(second).to_contain_text("Backup 2 changes its route, and keeps firewall at B; nat at C")
    expect(page.locator("#map .route")).to_have_count(2)
    second.focus()
    expect(page.locator("#map .route")).to_have_count(1)
    page.select_option("#chain", label="transit")
    expect(page.locator("#details")).to_contain_text("plain traffic")
    expect(page.locator("#details")).to_contain_text("link A – B: too <b>slow</b>")
    assert page.evaluate("document.documentElement.scrollWidth") <= 390


def test_a_fixed_plan_that_loses_a_shared_instance_is_not_green(visit, reported, shared_firewall):
    page = visit(reported(shared_firewall))
    expect(page.locator("#verdict.mixed")).to_contain_text("leaves 1 of 3 chains exposed")
    expect(page.locator("#rescue")).to_contain_text("1 chain can go down with the loss of a shared")
    expect(page.locator("#rescue code")).to_contain_text("scheme=failure")
    page.locator("#details").get_by_text("one instance of firewall at B").first.click()
    expect(page.locator("#details")).to_contain_text("Chains that switch: 1.")
    expect(page.locator("#details .lost")).to_contain_text("go down: 1")
