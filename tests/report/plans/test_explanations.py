"""The bill says truly why each line is bought, and each question has one answer."""

import html
from collections import Counter
from dataclasses import replace

import openpyxl
import pytest
from awkward import recovering_instance

import vnfr_bench as vb


def sheets(folder):
    book = openpyxl.load_workbook(folder / "plan.xlsx")
    return {
        s.title: [dict(zip(next(s.values), row, strict=True)) for row in s.values][1:] for s in book
    }


@pytest.fixture
def report(tmp_path):
    def write(instance, today=None, **keys):
        result = vb.solve(instance, **{"scheme": "failure", "solver": "highs"} | keys)
        vb.write_plan_report(instance, result, tmp_path, today)
        return result, sheets(tmp_path)

    return write


def summary(tables):
    return {row["What"]: f"{row['Value']} {row['In detail']}" for row in tables["Summary"]}


def why(tables, sheet="Bill of materials"):
    return [
        (row["Where"], row["Quantity"], *list(row.values())[-2:])
        for row in tables[sheet]
        if row["Item"] != "Total"
    ]


def triangle(rates, site="C", unit_cost=0, module_cost=7):
    """The chains fill A-B, and go round by the third site. Each link takes modules of 10."""
    links = {("A", "B"): 0, ("A", site): 0, (site, "B"): 1000}
    return vb.Instance(
        [vb.Node(name, 0, 0) for name in ("A", "B", site)],
        [
            vb.Arc(*hop, 1, free, unit_cost * (link == (site, "B")), 0.001)
            for link, free in links.items()
            for hop in (link, link[::-1])
        ],
        [],
        [
            vb.Chain(name, rate, "AB", [], availability_target=0.9999)
            for name, rate in rates.items()
        ],
        upgrades=[vb.Upgrade(link, 10, module_cost) for link in list(links)[:2]],
    )


def test_growth_the_limit_and_failures_each_get_their_own_line(report):
    _, tables = report(triangle({"tin": 4, "gold": 6}), growth=2, max_utilisation=0.5)
    assert sorted(why(tables)) == [
        ("A – B", 1, "for growth, with no failure", "gold, tin"),
        ("A – B", 2, "to stay within 50%, with no failure", "gold, tin"),
        ("A – C", 4, "for the failure of link A – B", "gold, tin"),
    ]
    links = {row["Link"]: list(row.values())[1:] for row in tables["Links"]}
    assert links["A → B"] == [40, 30, 20, 0.5, 0.5, "nothing"]
    assert links["C → B"] == [1000, None, 20, 0.02, 0.5, "link A – B"]


def test_what_costs_nothing_is_not_on_the_bill(report):
    _, tables = report(triangle({"gold": 6}, unit_cost=2, module_cost=0))
    assert why(tables) == [("C → B", 6, "for the failure of link A – B", "gold")]
    assert [line[0] for line in why(tables, "Free of charge")] == ["A – C"]


def test_without_a_line_just_the_failures_that_it_names_take_chains_down(report):
    lines = 0
    for seed in range(10):
        instance = recovering_instance(seed, chains=4)
        result, tables = report(instance, shortage="shed")
        *bill, total = tables.get("Bill of materials", [{"Cost": 0}])
        assert all(row["Cost"] > 0 for row in bill)
        assert sum(row["Cost"] for row in bill) == pytest.approx(total["Cost"])
        for row in (row for row in bill if row["Unit"] == "instance"):
            pool = row["Where"], row["Item"].split()[1]
            installs = [new for new in result.plan.installs if (new.node, new.type) != pool]
            outages = vb.replay(instance, replace(result.plan, installs=installs)).outages
            overloaded = {o.failure for o in outages if o.cause == "function overloaded"}
            named, _, more = row["Why it is bought"].removesuffix(" more").partition(" and ")
            names = named.removeprefix("for the failure of ").split(", ")
            assert len(names) + int(more or 0) == len(overloaded)
            assert all(any(set(f.where) <= set(name.split()) for f in overloaded) for name in names)
            lines += 1
    assert lines >= 5


@pytest.mark.parametrize("site", ["C", "budget-dc", "slot", "weight is 0"])
def test_the_name_of_a_site_does_not_change_a_diagnosis(report, site):
    instance = replace(triangle({"gold": 6}, site), upgrades=[])
    _, tables = report(instance, shortage="shed")
    assert (
        "Why: no way round has the bandwidth (1 outage)"
        in summary(tables)["What stays unprotected?"]
    )


def test_today_is_one_plan_in_every_figure(report):
    """Today ``tin`` gets round for nothing, and ``gold`` does not."""
    instance = triangle({"tin": 4, "gold": 6})
    instance = replace(
        instance, arcs=[replace(a, bandwidth=max(a.bandwidth, 5)) for a in instance.arcs]
    )
    _, tables = report(instance, vb.solve(instance, scheme="failure", budget=0))
    said = summary(tables)
    assert said["Verdict"].startswith("With this plan, every chain survives")
    assert "does not hold today, with 1 of 2 chains exposed" in said["Verdict"]
    assert "a loss of 6 Mbit/s" in said["How safe is it today?"]
    assert "2 of 2 targets (1 today)" in said["How many nines?"]
    assert {row["Chain"]: row["Today it is"] for row in tables["Availability"]} == {
        "tin": "met",
        "gold": "missed",
    }
    _, tables = report(instance)
    assert "says nothing of today" in summary(tables)["Verdict"]
    assert "(0 with no backups)" in summary(tables)["How many nines?"]


def test_a_missing_row_of_deployed_stands_beside_the_verdict(report, shared_firewall, tmp_path):
    _, tables = report(shared_firewall)
    assert "It has none for: firewall at D" in summary(tables)["Check the input"]
    verdict = (tmp_path / "report.html").read_text().split('id="verdict"')[1].split("</section>")[0]
    assert "firewall at D" in html.unescape(verdict) and "verdict mixed" in verdict
    for deployed in ([], [*shared_firewall.deployed, vb.Install("D", "firewall", 1)]):
        assert "Check the input" not in summary(
            report(replace(shared_firewall, deployed=deployed))[1]
        )


def test_a_revision_shows_what_is_new_and_what_is_no_longer_needed(report):
    first, _ = report(triangle({"tin": 4, "gold": 16}, unit_cost=1))
    revised, tables = report(triangle({"tin": 4, "iron": 1}, unit_cost=1), baseline=first.plan)
    assert (revised.cost, revised.added_cost) == (34, 0)
    *bill, total = tables["Bill of materials"]
    assert Counter((row["Where"], row["Quantity"], row["Status"]) for row in bill) == Counter(
        [
            ("A – C", 1, "in place"),
            ("A – C", 1, "no longer needed"),
            ("C → B", 5, "in place"),
            ("C → B", 15, "no longer needed"),
        ]
    )
    assert (total["Cost"], total["Added cost"]) == (34, 0)
    assert {row["Chain"]: row["The backup is"] for row in tables["Changes"]} == {
        "iron": "new",
        "gold": "no longer needed",
    }
    marks = {row["Chain"]: row["Since the baseline"] for row in tables["Runbook"] if row["Backup"]}
    assert marks == {"tin": None, "iron": "new"}
    assert "1 of 2 chains exposed" in summary(tables)["How safe is it today?"]
    assert [*tables["Dropped"][0].values()] == ["the backups of gold: the chain is gone"]

    _, tables = report(triangle({"tin": 4, "gold": 21}, unit_cost=1), baseline=first.plan)
    new = [
        (r["Where"], r["Added cost"]) for r in tables["Bill of materials"] if r["Status"] == "new"
    ]
    assert new == [("A – C", 7), ("C → B", 5)] and "Changes" not in tables


def test_a_baseline_whose_reserves_no_longer_suffice_does_not_pass_for_safe(report):
    first, _ = report(triangle({"gold": 6}, unit_cost=1))
    said = summary(report(triangle({"gold": 8}, unit_cost=1), baseline=first.plan)[1])
    assert said["How safe is it today?"].startswith("No chain is exposed, and 1 link short")
    assert "would take more than they may on 1 link" in said["Verdict"]
    said = summary(report(triangle({"gold": 5}, unit_cost=1), baseline=first.plan)[1])
    assert "That holds today too" in said["Verdict"]


def test_a_budget_that_growth_alone_exceeds_is_named_as_the_cause(report):
    _, tables = report(triangle({"gold": 6}), growth=2, budget=1)
    assert summary(tables)["Verdict"].startswith("The budget does not cover")


def test_a_chain_over_the_limit_is_named_in_the_verdict(report):
    links = ["AB", "BC", "CD", "AP", "PC", "BQ", "QD"]
    instance = vb.Instance(
        [vb.Node(name, 0, 0) for name in "ABCDPQ"],
        [vb.Arc(*hop, 1, 100, 1) for link in links for hop in (link, link[::-1])],
        [],
        [vb.Chain("web", 10, "ABCD", [])],
    )
    _, tables = report(instance, max_backups=1)
    assert "exceeded by 1 chain: web (2)" in summary(tables)["Verdict"]
    assert tables["Over the limit"] == [{"Chain": "web", "Backups": 2}]
