"""The plan's page on paper, as read back from the PDF."""

import re
from dataclasses import replace

import pytest
from playwright.sync_api import expect
from report.plans.printout import read_printout

import vnfr_bench as vb

SMALLEST = 8  # points


def printed(page, paper="A4"):
    return read_printout(page.pdf(format=paper))


def hide(page, selector):
    page.add_style_tag(content=f"{selector} {{ display: none }}")


@pytest.mark.parametrize("paper", ["A4", "Letter"])
@pytest.mark.parametrize("width", [1920, 360])
@pytest.mark.parametrize("report", ["large", "in_full", "long_names"])
def test_no_text_is_too_small(visit, request, report, width, paper):
    printout = printed(visit(request.getfixturevalue(report), width), paper)
    assert printout.has("The network")
    assert min(printout.sizes) >= SMALLEST


def test_the_measure_sees_a_page_that_shrinks_to_fit(visit, in_full):
    page = visit(in_full)
    page.add_style_tag(content="h1 { width: 1000px }")
    assert min(printed(page).sizes) < SMALLEST


def test_a_table_with_many_more_columns_shrinks_nothing(visit, large):
    page = visit(large)
    widen = """table => {
        for (const row of table.rows) {
            row.append(...[...row.cells].slice(0, 5).map(cell => cell.cloneNode(true)));
        }
        table.style.setProperty("--columns", table.rows[0].cells.length);
    }"""
    page.locator("#bill-of-materials table").evaluate(widen)
    assert min(printed(page).sizes) >= SMALLEST


def test_every_chain_that_a_failure_touches_is_printed(visit, large, national, busiest):
    page = visit(large)
    page.select_option("#failure", label=f"site {busiest}")
    expect(page.locator("#details li.traced")).to_have_count(40)
    hide(page, "section:not(#explorer)")
    touched = {chain.id for chain in national.chains if busiest in chain.path}
    assert len(touched) > 80
    assert set(re.findall(r"service-\d{3}", printed(page).text)) == touched
    expect(page.locator("#details li.traced")).to_have_count(40)


def test_every_row_is_printed_or_counted(visit, reported):
    arcs = [vb.Arc(*hop, 1, 10_000, 1) for hop in ("AB", "BA")]
    arcs += [vb.Arc(*hop, 1, 0, 1) for hop in ("AC", "CA", "CB", "BC")]
    chains = [vb.Chain(f"service-{rank:04}", 1, "AB", []) for rank in range(1025)]
    instance = vb.Instance([vb.Node(name, 0, 0) for name in "ABC"], arcs, [], chains)
    page = visit(reported(instance, work_limit=0.5))
    hide(page, "section:not(#unprotected)")
    printout = printed(page)
    assert len(set(re.findall(r"service-\d{4}", printout.text))) == 1000
    assert printout.has("The other 25 are in the sheet “Unprotected” of plan.xlsx")


def test_the_overview_counts_the_failures_that_it_does_not_rank(visit, large):
    assert re.search(r"And\d+more,inthesheet“Runbook”", printed(visit(large)).text)


def test_folded_assumptions_are_printed_and_fold_again(visit, reported, template):
    page = visit(reported(template))
    printout = printed(page)
    cases = [case for assumed in template.assumptions for case in assumed.details]
    assert cases
    assert [case for case in cases if not printout.has(case)] == []
    expect(page.locator("details[open]")).to_have_count(0)


def test_the_printed_map_names_each_site_or_counts_it(visit, large, national):
    page = visit(large)
    for _ in range(2):
        page.click("#zoom-in")
    hide(page, "section:not(#explorer), #details, header")
    printout = printed(page)
    named = [site.id for site in national.sites if printout.has(site.id)]
    left_out = re.findall(r"(?:leavesout|noroomtoname)(\d+)site", printout.text)
    assert 0 < len(named) < 50
    assert len(named) + sum(map(int, left_out)) == 50


def test_a_crowded_map_counts_the_sites_that_it_cannot_name(visit, reported, national):
    nodes = [replace(node, lon=node.lon / 20) for node in national.nodes]
    page = visit(reported(replace(national, nodes=nodes, chains=national.chains[:2])))
    assert re.search(r"noroomtoname\d+site", printed(page).text)
