from collections import Counter
from dataclasses import replace
from itertools import pairwise
from zipfile import ZipFile

import numpy as np
import openpyxl
import pandas as pd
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
    *items, total = tables["Bill of materials"]
    built = sum(row["Cost"] for row in items if row["Unit"] != "Mbit/s")
    assert built == summary["New instances"] + summary["Sites to open"]
    assert sum(row["Cost"] for row in items) == pytest.approx(total["Cost"])
    assert total["Cost"] == pytest.approx(summary["Total cost"])
    assert built + summary["Backup bandwidth"] == pytest.approx(summary["Total cost"])
    assert summary["Total cost"] == pytest.approx(10015)


def test_the_worst_loads_follow_from_the_runbook_alone(sample):
    tables = sheets(sample)
    loads = Counter()
    for row in (row for row in tables["Runbook"] if row["Action"] == "switch"):
        for hop in pairwise(row["Backup route"].split(" > ")):
            loads[row["Failure"], hop] += row["Rate (Mbit/s)"]
    assert len(tables["Links"]) == len({hop for _, hop in loads})
    for row in tables["Links"]:
        hop = tuple(row["Link"].split(" → "))
        worst = row["Worst backup load (Mbit/s)"]
        assert worst == max((load for (_, at), load in loads.items() if at == hop), default=0)
        assert worst == loads[row["When this fails"], hop] <= row["Free for backups (Mbit/s)"]


def test_the_runbook_moves_just_the_chains_that_cross_a_failed_site_and_avoids_it(sample):
    instance = vb.read_instance(sample / "instance.json")
    runbook = sheets(sample)["Runbook"]
    for site in instance.node:
        rows = [row for row in runbook if row["Failure"] == f"site {site}" and row["Chain"]]
        crossing = [chain.id for chain in instance.chains if site in chain.path]
        assert sorted(row["Chain"] for row in rows) == sorted(crossing)
        assert not any(site in (row["Backup route"] or "").split(" > ") for row in rows)


def test_every_sheet_has_a_frozen_header_and_filters_and_prints_one_page_wide(sample):
    for sheet in openpyxl.load_workbook(sample / "plan.xlsx"):
        rows = sheet.max_row - (sheet.title == "Bill of materials")  # its total is not sorted
        assert sheet.freeze_panes == "A2" and sheet.auto_filter.ref.endswith(str(rows))
        assert sheet.sheet_properties.pageSetUpPr.fitToPage and sheet.page_setup.fitToHeight == 0
        assert sheet.print_title_rows == "$1:$1"
        assert sum(column.width for column in sheet.column_dimensions.values()) <= 175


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
    ours = sheets(reported(instance))
    plain = sheets(reported(template.instance))
    assert ours["Runbook"] == plain["Runbook"]
    costs = [[row["Cost"] for row in book["Bill of materials"]] for book in (ours, plain)]
    assert costs[0] == pytest.approx(costs[1])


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
    at_b = "for the failure of site B, link A – B, one instance of firewall at B"
    at_c = "for the failure of one instance of nat at C"
    on_dc = "for the failure of site B, link A – B, link B – C and 1 more"
    assert [[*row.values()] for row in tables["Bill of materials"]] == [
        ["Open the site", "D", 1, "site", 7, 7, "for the new instances there", None],
        ["Install firewall (100 Mbit/s)", "D", 1, "instance", 50, 50, at_b, "web"],
        ["Install nat (100 Mbit/s)", "C", 1, "instance", 20, 20, at_c, "web"],
        ["Add a module (20 Mbit/s each way)", "C – D", 1, "module", 3, 3, on_dc, "web"],
        # web gives up A → B before it takes it again
        ["Reserve capacity", "B → A", 10, "Mbit/s", 1, 10, "for the failure of link B – C", "web"],
        ["Reserve capacity", "A → D", 10, "Mbit/s", 1, 10, on_dc, "web"],
        ["Reserve capacity", "D → C", 10, "Mbit/s", 1, 10, on_dc, "web"],
        ["Total", None, None, None, None, 110, None, None],
    ]
    assert [[*row.values()] for row in tables["Unprotected"]] == [
        ["transit", 4, "link A – B", "too <b>slow</b>"]
    ]
    assert [*tables["Links"][0].values()] == ["D → C", 25, 20, 10, 0.4, "site B"]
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
    reserves = [row for row in tables["Bill of materials"] if row["Unit"] == "Mbit/s"]
    assert (
        sum(row["Quantity"] * row["Each"] for row in reserves) == summary["Capacity to reserve"] > 0
    )


def test_failures_are_ranked_by_weighted_traffic_and_not_by_their_chains(reported):
    chains = [vb.Chain(name, 5, "AB", []) for name in ("one", "two")]
    instance = vb.Instance(
        [vb.Node(name, 0, 0) for name in "ABC"],
        [vb.Arc(*hop, 1, 0, 0) for link in ("AB", "BC", "AC") for hop in (link, link[::-1])],
        [],
        [*chains, vb.Chain("gold", 2, "BC", [], weight=10)],
    )
    tables = sheets(reported(instance, scheme="failure"))
    assert [[*row.values()] for row in tables["Failures"]] == [
        ["link B – C", 1, 2, 20, "gold"],
        ["link A – B", 2, 10, 10, "one, two"],
    ]
    verdict = tables["Summary"][0]["Value"]
    assert verdict == "The plan leaves 3 of 3 chains exposed, at most 2 to any one failure."


def test_each_step_of_the_curve_says_what_it_buys(in_full):
    module = "adds 1 × module on A – B (west)"
    assert [[*row.values()] for row in sheets(in_full)["Budgets"]] == [
        [1, 0, 0, 48, 2, None, "nothing"],
        [2, 150, 100, 8, 1, "gold", module],
        [3, 300, 200, 0, 0, "bulk", module],
    ]
    assert "xl/charts/chart1.xml" in ZipFile(in_full / "plan.xlsx").namelist()
    rows = pd.read_csv(in_full / "budgets.csv")[["budget", "cost", "loss", "status"]]
    assert rows.values.tolist()[1:] == [[150, 100, 8, "partial"], [300, 200, 0, "optimal"]]


def test_availability_puts_missed_targets_first_and_blames_failures_and_pairs(in_full):
    tables = sheets(in_full)
    assert [[*row.values()] for row in tables["Availability"]] == [
        ["bulk", "99.9%", *["99.000%", "5,259 to 5,260", "missed"] * 2],
        ["gold", "99.9%", "99.9900%", "52.5 to 52.6", "met", "99.000%", "5,259 to 5,260", "missed"],
    ]
    assert [(r["Failure"], r["Together with"], r["Chains"]) for r in tables["Downtime"]] == [
        ("circuit A – B (east)", None, "bulk"),
        ("circuit A – B (east)", "circuit A – B (west)", "gold"),
    ]
    low = pd.read_csv(in_full / "availability.csv", index_col="chain")["low"]
    assert low.to_dict() == pytest.approx({"gold": 0.9999, "bulk": 0.99}, abs=1e-12)


def test_a_plan_for_growth_is_reported_at_the_grown_rates(reported, twins):
    tables = sheets(folder := reported(twins, scheme="failure", growth=2))
    assert [[*row.values()][1:3] for row in tables["Bill of materials"][:-1]] == [
        ["A – B (west)", 3]
    ]
    answers = {row["What"]: row["Value"] for row in tables["Summary"]}
    assert answers["How much growth does it take?"] == "100% more than today"
    assert vb.read_instance(folder / "instance.json") == twins


def test_growth_that_does_not_fit_is_the_verdict(reported, twins):
    verdict = sheets(reported(twins, scheme="failure", growth=3))["Summary"][0]
    assert verdict["Value"] == "No plan carries 3 times today’s traffic."
    assert "A -> B (east) must carry 36 in 32" in verdict["In detail"]


@pytest.mark.parametrize(
    ("bounds", "short", "detail"),
    [
        ((8, 100), "Proved optimal", "No plan within the budget has a smaller loss."),
        (
            (8, 80),
            "Cost within 25% of the least",
            "No plan that loses so little costs less than 80.",
        ),
        ((8, None), "Cost not proved the least", "A plan that loses so little might cost less."),
        (
            (6.4, 100),
            "Loss within 25% of the least",
            "might lose less, but not below 6.4 weighted Mbit/s.",
        ),
        ((0, 100), "Loss not proved the least", "by how much is not known"),
    ],
)
def test_optimal_needs_a_proof_of_both_loss_and_cost(twins, tmp_path, bounds, short, detail):
    result = vb.solve(twins, scheme="failure", budget=150)
    vb.write_plan_report(twins, replace(result, loss_bound=bounds[0], bound=bounds[1]), tmp_path)
    (row,) = (r for r in sheets(tmp_path)["Summary"] if r["What"] == "Could a plan be better?")
    assert row["Value"] == short and detail in row["In detail"]


def test_today_must_cost_nothing(twins, tmp_path):
    result = vb.solve(twins, scheme="failure")
    with pytest.raises(vb.InputError, match="budget=0"):
        vb.write_plan_report(twins, result, tmp_path, today=result)
