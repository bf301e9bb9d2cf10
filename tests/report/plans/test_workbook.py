from collections import Counter
from dataclasses import replace
from itertools import pairwise

import numpy as np
import openpyxl
import pytest

import vnfr_bench as vb


def sheets(folder):
    book = openpyxl.load_workbook(folder / "plan.xlsx")
    return {
        s.title: [dict(zip(next(s.values), row, strict=True)) for row in s.values][1:] for s in book
    }


@pytest.fixture(scope="module")
def sample(reported, data):
    return reported(vb.inspect_instance(data / "planner" / "tables"))


def test_the_parts_of_the_cost_add_up(sample):
    tables = sheets(sample)
    summary = {row["What"]: row["Value"] for row in tables["Summary"]}
    built = sum(row["Cost"] for row in tables["Install"])
    assert built == summary["New instances"] + summary["Sites to open"]
    assert built + summary["Backup bandwidth"] == pytest.approx(summary["Total cost"])
    assert summary["Total cost"] == pytest.approx(10015)


def test_the_worst_loads_follow_from_the_runbook_alone(sample):
    tables, loads = sheets(sample), Counter()
    for row in (row for row in tables["Runbook"] if row["Action"] == "switch"):
        for hop in pairwise(row["Backup route"].split(" > ")):
            loads[row["Failure"], hop] += row["Rate (Mbit/s)"]
    for row in tables["Links"]:
        hop, worst = (row["From"], row["To"]), row["Worst backup load (Mbit/s)"]
        assert worst == max((load for (_, at), load in loads.items() if at == hop), default=0)
        assert worst == loads[row["When this fails"], hop] <= row["Free for backups (Mbit/s)"]


def test_the_runbook_moves_just_the_chains_that_cross_a_failed_site_and_avoids_it(sample):
    instance, runbook = vb.read_instance(sample / "instance.json"), sheets(sample)["Runbook"]
    for site in instance.node:
        rows = [row for row in runbook if row["Failure"] == f"site {site}" and row["Chain"]]
        crossing = [chain.id for chain in instance.chains if site in chain.path]
        assert sorted(row["Chain"] for row in rows) == sorted(crossing)
        assert not any(site in (row["Backup route"] or "").split(" > ") for row in rows)


def test_every_sheet_has_a_frozen_header_and_filters(sample):
    for sheet in openpyxl.load_workbook(sample / "plan.xlsx"):
        assert sheet.freeze_panes == "A2" and sheet.auto_filter.ref == sheet.dimensions


def test_names_stay_text(reported, hostile):
    book = openpyxl.load_workbook(reported(hostile) / "plan.xlsx")
    cells = [cell for sheet in book for row in sheet for cell in row]
    assert {cell.data_type for cell in cells if cell.value == "=HYPERLINK(1)"} == {"s"}


@pytest.mark.parametrize("number", [np.float64, np.float32, np.int64])
def test_numpy_numbers_are_written_as_numbers(reported, template, number):
    instance = replace(
        template.instance,
        nodes=[replace(n, opening_cost=number(n.opening_cost)) for n in template.instance.nodes],
        arcs=[replace(arc, bandwidth=number(arc.bandwidth)) for arc in template.instance.arcs],
        chains=[replace(chain, rate=number(chain.rate)) for chain in template.instance.chains],
    )
    ours, plain = sheets(reported(instance)), sheets(reported(template.instance))
    assert ours["Runbook"] == plain["Runbook"] and ours["Install"] == plain["Install"]


def test_a_runbook_for_each_failure_says_what_moves_and_what_stays(by_hand):
    runbook = {
        (row["Failure"], row["Chain"]): list(row.values())[3:8]
        for row in sheets(by_hand)["Runbook"]
    }
    moved = ["switch", 1, "firewall from B to D", "nat at C", "A > D > C"]
    assert runbook["site B", "web"] == runbook["one instance of firewall at B", "web"] == moved
    rerouted = ["switch", 2, None, "firewall at B; nat at C", "A > B > A > D > C"]
    assert runbook["link B – C", "web"] == rerouted
    assert runbook["link A – B", "transit"][0] == "goes down: too <b>slow</b>"
    assert runbook["site B", "transit"][0] == "lost until repair"
    assert "leave 1 chain on the" in runbook["one instance of nat at C", None][0]


def test_a_chain_s_backups_the_purchases_and_the_pairs_left_out(by_hand):
    tables = sheets(by_hand)
    assert [row["Used when this fails"] for row in tables["Backups"]] == [
        "site B, link A – B, one instance of firewall at B",
        "link B – C",
    ]
    assert [*tables["Install"][-1].values()] == ["C – D", "add a module of 20 Mbit/s", 1, 3, 3]
    assert [[*row.values()] for row in tables["Unprotected"]] == [
        ["transit", "link A – B", "too <b>slow</b>"]
    ]
    links = {row["From"] + row["To"]: row for row in tables["Links"]}
    reserved = {hop: row["To reserve (Mbit/s)"] for hop, row in links.items() if row["Cost"]}
    assert reserved == {"AD": 10, "DC": 10, "BA": 10}  # web gives up A-B before it takes it again
    assert (links["DC"]["Modules add (Mbit/s)"], links["DC"]["Used"]) == (20, 0.4)
    summary = {row["What"]: row["Value"] for row in tables["Summary"]}
    parts = ("New instances", "Sites to open", "Link modules", "Capacity to reserve", "Total cost")
    assert [summary[part] for part in parts] == [70, 7, 3, 30, 110]


@pytest.mark.parametrize("name", ["polska", "no-function"])
@pytest.mark.parametrize("protection", ["scenario", "dedicated"])
def test_the_links_add_up_to_the_peak_bill_of_fixed_backups(reported, data, name, protection):
    instance = vb.read_instance(data / f"recovery/{name}.json")
    folder = reported(instance, billing="peak", protection=protection, gap=0.3)
    tables = sheets(folder)
    summary = {row["What"]: row["Value"] for row in tables["Summary"]}
    assert summary["Total cost"] == vb.read_plan(folder / "plan.json").cost
    assert sum(row["Cost"] for row in tables["Links"]) == summary["Capacity to reserve"] > 0
