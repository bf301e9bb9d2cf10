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
