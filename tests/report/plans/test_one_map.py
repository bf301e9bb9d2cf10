"""The figure and the page show a plan alike, and the page makes sense in print and unscripted."""

import re

from playwright.sync_api import expect

import vnfr_bench as vb
from vnfr_bench.report.plans.map.symbols import MARKS


def test_the_figure_and_the_page_have_the_same_marks_and_key(visit, by_hand, tmp_path):
    instance = vb.read_instance(by_hand / "instance.json")
    plan = vb.read_plan(by_hand / "plan.json").plan
    figure = vb.draw_map(instance, plan, tmp_path / "map.svg").read_text("utf-8")
    page = visit(by_hand)
    meanings = {mark.meaning for mark in MARKS.values()}
    in_figure = meanings.intersection(re.findall(r"<!-- (.*?) -->", figure))
    on_page = meanings.intersection(page.locator("#legend li").all_text_contents())
    drawn = [MARKS[symbol] for symbol in ("runs", "extended", "opened", "modules")]
    assert in_figure == on_page == {mark.meaning for mark in drawn}
    for mark in drawn:
        assert re.search(f"(fill|stroke): {mark.fill}", figure)
        assert page.locator(f"#map [fill='{mark.fill}'][stroke='{mark.stroke}']").count()


def test_a_printed_key_asks_for_no_click(visit, by_hand):
    page = visit(by_hand)
    assert "an instance: click to lose it" in page.locator("#legend").inner_text()
    page.emulate_media(media="print")
    printed = page.locator("#legend").inner_text()
    assert "an instance" in printed
    assert "click" not in printed


def test_without_scripts_the_tables_show_and_no_empty_map(browser, by_hand):
    with browser.new_context(java_script_enabled=False, offline=True) as context:
        page = context.new_page()
        page.goto((by_hand / "report.html").as_uri())
        assert "The map needs JavaScript" in page.locator("#explorer").inner_text()
        expect(page.locator("#bill-of-materials table")).to_be_visible()
        expect(page.locator("#map")).to_be_hidden()
        expect(page.locator("#search")).to_be_hidden()
