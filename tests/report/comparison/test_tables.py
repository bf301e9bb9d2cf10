"""What the tables list, and what they only sum up."""

from dataclasses import fields, replace
from pathlib import Path

import pytest
from openpyxl import load_workbook

import vnfr_bench as vb
from vnfr_bench.report.comparison.inputs import input_changes

RELEASED = Path(__file__).parents[2] / "released"


def differences(first, other):
    found = input_changes(first, other).differences
    return [(row.kind, row.name, row.verb, row.field, row.before, row.after) for row in found]


def with_link(instance, link, **changes):
    arcs = [
        replace(arc, **changes) if {arc.tail, arc.head} == set(link) else arc
        for arc in instance.arcs
    ]
    return replace(instance, arcs=arcs)


def test_one_folder_twice_lists_nothing(compared, base):
    found = compared(base, base)
    assert found.said("The answer").startswith("“base (2)” costs the same as “base” (85)")
    assert list(found.sheets) == ["Summary", "Cost", "Protection", "Folders"]
    assert "4 sites, 4 links, 1 function and 2 chains" in found.said("Inputs that differ")
    assert found.said("The bill, where it differs") == "The bills are the same: 4 lines, for 85."


def test_folders_of_one_name_are_told_apart_by_their_parents(compared, planned, base):
    other = planned("base", growth=2)
    names = [row[0] for row in compared(base, other).rows("Folders")]
    assert names == [f"{folder.parent.name}/base" for folder in (base, other)]


def test_only_the_settings_that_differ_are_listed(compared, planned, base):
    found = compared(base, planned("ruled", max_utilisation=0.8, max_backups=2, budget=500))
    assert {key: cells[:2] for key, cells in found.by_label("Settings").items()} == {
        "budget": ("none", 500),
        "shortage": ("fail", "shed"),
        "max_utilisation": (1, 0.8),
        "max_backups": ("none", 2),
    }
    assert "scheme=failure" in found.said("Settings that differ")


def test_each_kind_of_input_is_compared_field_by_field(square):
    first = replace(
        square, risks=[vb.Risk("duct", ["AB"])], upgrades=[vb.Upgrade(("A", "D"), 9, 3)]
    )
    other = replace(
        with_link(first, "AD", latency=1.001),
        nodes=[*first.nodes[:3], vb.Node("D", 3, 7), vb.Node("E", 0, 0)],
        functions=[vb.FunctionType("firewall", 100, 60)],
        chains=[replace(first.chains[0], max_latency=9)],
        deployed=[vb.Install("B", "firewall", 2)],
        risks=[vb.Risk("duct", ["BA", "CB"])],
        upgrades=[vb.Upgrade(("D", "A"), 9, 3, most=1)],
    )
    transit = "rate (Mbit/s): 4; path: A > B > C; weight: 1"
    assert differences(first, other) == [
        ("site", "D", "changed", "slots", 2, 3),
        ("site", "E", "added", None, None, "slots: 0; opening cost: 0; marked open: no"),
        ("link", "A – D", "changed", "latency (ms)", 1, 1.001),
        ("function", "firewall", "changed", "install cost", 50, 60),
        ("chain", "web", "changed", "max latency (ms)", "not given", 9),
        ("chain", "transit", "removed", None, transit, None),
        ("deployed row", "firewall at B", "added", None, None, "instances: 2"),
        ("upgrade", "A – D", "changed", "most modules", "no limit", 1),
        ("risk", "duct", "changed", "links", "A – B", "A – B, B – C"),
    ]


@pytest.mark.parametrize(
    ("kind", "compared_fields"),
    [
        (vb.Node, "id slots opening_cost open lon lat unavailability joins resources"),
        (vb.Arc, "tail head latency bandwidth unit_cost unavailability circuit"),
        (vb.FunctionType, "id max_rate install_cost needs"),
        (
            vb.Chain,
            "id rate path functions max_latency weight availability_target "
            "sources destinations move_cost yearly_growth",
        ),
        (vb.Function, "type node max_latency"),
        (vb.Upgrade, "link bandwidth cost most"),
        (vb.Risk, "id links nodes unavailability"),
    ],
)
def test_no_field_of_an_input_escapes_the_comparison(kind, compared_fields):
    names = {field.name for field in fields(kind)}
    assert names == set(compared_fields.split()), "add it to report/comparison/records.py"


def test_the_order_of_the_rows_is_no_difference(square):
    turned = {name: getattr(square, name)[::-1] for name in ("nodes", "arcs", "chains")}
    assert not differences(square, replace(square, **turned))


def test_a_link_is_not_blamed_for_the_chains_on_it(square):
    arcs = [
        replace(arc, bandwidth=94) if arc.tail + arc.head in ("AB", "BC") else arc
        for arc in square.arcs
    ]
    busier = replace(
        square, arcs=arcs, chains=[square.chains[0], vb.Chain("transit", 10, "ABC", [])]
    )
    assert differences(square, busier) == [("chain", "transit", "changed", "rate (Mbit/s)", 4, 10)]
    wider = with_link(square, "AD", bandwidth=200)
    assert differences(square, wider)[0][3:] == ("capacity (Mbit/s)", 100, 200)


def test_a_change_in_one_direction_names_it(square):
    arcs = [
        replace(arc, unit_cost=2) if arc.tail + arc.head == "DA" else arc for arc in square.arcs
    ]
    ((*_, before, after),) = differences(square, replace(square, arcs=arcs))
    assert (before, after) == (1, "1 from A and 2 from D")


def test_install_costs_are_compared_site_by_site(square):
    def priced(cost):
        return replace(square, functions=[vb.FunctionType("firewall", 100, {"D": cost})])

    assert not differences(square, priced(50))
    assert differences(square, priced(55))[0][3:] == ("install cost at D", 50, 55)


def test_a_second_circuit_is_one_new_link_and_its_halves_one_line(compared, planned, square):
    single = with_link(square, "AD", circuit="east")
    west = [vb.Arc(*hop, 1, 100, 0.5, circuit="west") for hop in ("AD", "DA")]
    found = compared(
        planned("one", single), planned("two", replace(single, arcs=[*single.arcs, *west]))
    )
    assert [row[:2] for row in found.rows("Inputs")] == [("link A – D (west)", "added")]
    assert found.rows("Bill")[:-1] == [
        ("Bandwidth", "A → D", "Mbit/s", 14, 0, 14, 0, -14),
        ("Bandwidth", "A → D (west)", "Mbit/s", 0, 14, 0, 7, 7),
    ]


def test_the_cost_and_the_bill_add_up_to_the_difference(compared, base, tight):
    found = compared(base, tight)
    assert found.by_label("Cost") == {
        "New instances": (50, 0, -50),
        "Sites to open": (7, 0, -7),
        "Link modules": (0, 0, 0),
        "Bandwidth for backups": (28, 8, -20),
        "Total": (85, 8, -77),
    }
    assert found.rows("Bill") == [
        ("Install firewall (100 Mbit/s)", "D", "instance", 1, 0, 50, 0, -50),
        ("Bandwidth", "A → D", "Mbit/s", 14, 4, 14, 4, -10),
        ("Bandwidth", "D → C", "Mbit/s", 14, 4, 14, 4, -10),
        ("Open the site", "D", "site", 1, 0, 7, 0, -7),
        ("Total", None, None, None, None, 85, 8, -77),
    ]


def test_a_module_and_a_new_price_are_lines_of_the_bill(compared, planned, base, square):
    narrow = with_link(square, "AD", bandwidth=0, unit_cost=2)
    found = compared(
        base, planned("narrow", replace(narrow, upgrades=[vb.Upgrade(("D", "A"), 10, 3)]))
    )
    assert found.rows("Bill")[:-1] == [
        ("Bandwidth", "A → D", "Mbit/s", 14, 14, 14, 28, 14),
        ("Add a module (10 Mbit/s each way)", "A – D", "module", 0, 2, 0, 6, 6),
    ]
    assert "2 of 5 lines. What is the same costs 71." in found.said("The bill, where it differs")
    assert "Some prices differ" in found.said("Not like for like")


def test_protection_is_measured_and_the_chain_that_loses_is_named(compared, base, tight):
    found = compared(base, tight)
    measures = found.by_label("Protection")
    assert measures["Chains exposed"] == (0, 1)
    assert measures["Loss (Mbit/s × weight)"] == (0, 40)
    assert measures["Headroom (% over today’s traffic)"][0] == 614.2
    assert measures["Most backups of a chain"] == (1, 1)
    ((chain, verb, before, after, newly_down, relieved),) = found.rows("Chains")
    assert (chain, verb, before, after, relieved) == ("web", "loses", 0, 4, None)
    assert "one instance of firewall at B" in newly_down


def test_the_runbook_lists_the_rows_whose_action_differs(compared, base, tight):
    found = compared(base, tight)
    switch = "switch to A > D > C; move firewall from B to D"
    failures = "site B", "link A – B", "link B – C", "one instance of firewall at B"
    assert found.rows("Runbook") == [(name, "web", switch, "goes down") for name in failures]
    summary = found.said("The runbook, where it differs")
    assert "4 of 11 rows: 4 where the chain now goes down" in summary


def test_the_same_backup_is_the_same_action_under_another_scheme(compared, planned, base):
    rows = compared(base, planned("fixed", scheme="segment")).rows("Runbook")
    assert {row[0] for row in rows} == {"one instance of firewall at B", "crash of firewall at B"}
    assert all("failure not tried" in row for row in rows)


def test_a_crash_and_a_lost_instance_are_one_exposure(compared, planned, tight):
    found = compared(tight, planned("fixed", scheme="segment", budget=10))
    assert "no chain gains or loses" in found.said("Chains that gain or lose")


def test_a_backup_for_a_stretch_is_shown_from_end_to_end(compared, planned):
    links = "AB", "BC", "CD", "AE", "EC", "BE", "ED"
    instance = vb.Instance(
        [vb.Node(name, 2 if name == "E" else 0, 0) for name in "ABCDE"],
        [vb.Arc(*hop, 1, 100, 1) for link in links for hop in (link, link[::-1])],
        [vb.FunctionType("nat", 100, 5), vb.FunctionType("ids", 100, 5)],
        [vb.Chain("web", 1, "ABCD", [vb.Function("nat", "B"), vb.Function("ids", "C")])],
    )
    stretches, whole = (planned(name, instance, scheme=name) for name in ("segment", "chain"))
    actions = compared(stretches, whole).by_label("Runbook")
    assert actions["crash of ids at C"][1:] == (
        "switch to A > B > E > D; move ids from C to E",
        "switch to A > E > D; move nat from B to E; ids from C to E",
    )


def test_three_options_are_each_held_against_the_first(compared, planned, base, tight):
    found = compared(base, planned("grown", growth=2), tight)
    assert found.by_label("Cost")["Total"] == (85, 113, 8, 28, -77)
    assert [row[0] for row in found.rows("Summary") if row[1] == "The answer"] == ["grown", "tight"]
    assert found.rows("Chains")[0][:3] == ("tight", "web", "loses")
    assert {row[3:] for row in found.rows("Runbook")} == {("as in base", "goes down")}


def test_the_files_of_earlier_releases_and_another_network_are_compared(compared, base):
    found = compared(RELEASED / "af4c026", RELEASED / "6684e41", base)
    costs = found.by_label("Cost")["Total"]
    assert costs[:3] == pytest.approx((1708.191625, 3092.937686, 85))
    *lines, total = found.rows("Bill")
    assert sum(line[-2] for line in lines) == pytest.approx(total[-2]) == costs[3]
    assert "no chain in common" in found.said("Not like for like")
    assert not found.warnings


def test_the_workbook_has_every_row(crowd):
    assert len(crowd.rows("Runbook")) == 1200
    assert len(crowd.rows("Chains")) == 400


def test_names_stay_text_in_the_workbook(hostile):
    book = load_workbook(hostile.folder / "comparison.xlsx")
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert {"=HYPERLINK(1)", "=1+1"} <= {cell.value for cell in cells}
    assert not [cell for cell in cells if cell.data_type == "f"]
