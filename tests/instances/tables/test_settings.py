"""The sheet of settings, and the figures for availability."""

import openpyxl
import pytest

import vnfr_bench as vb

BARE_LINKS = "from,to,length,bandwidth,availability\nA,B,500,10,\nB,C,100,10,99.9%\n"


def with_settings(folder, rows):
    (folder / "settings.csv").write_text("setting,value\n" + rows)
    return folder


@pytest.fixture
def line(tmp_path):
    (tmp_path / "sites.csv").write_text("site\nA\nB\nC\n")
    (tmp_path / "chains.csv").write_text("chain,rate,source,destination\nweb,1,A,C\n")
    (tmp_path / "links.csv").write_text(BARE_LINKS)
    return tmp_path


def test_the_template_plans_for_each_failure_and_meets_its_targets(folder):
    reading = vb.inspect_instance(folder)
    assert reading.settings == {"scheme": "failure", "shortage": "shed"} and not reading.doubts
    result = vb.solve(reading.instance, **reading.settings)
    assert result.loss == 0
    assert vb.availability(reading.instance, result.plan).met == tuple(reading.instance.chain)
    assert vb.availability(reading.instance, vb.Plan()).missed


@pytest.mark.parametrize(
    ("row", "key", "value"),
    [
        ("Scheme,Segment", "scheme", "segment"),
        ("Time limit,2 min", "time_limit", 120),
        ("gap,2%", "gap", 0.02),
        ("growth,1.5x", "growth", 1.5),
        ("budget,5 k€", "budget", 5000),
        ("budget,0", "budget", 0),
        ("budgets,Auto", "budgets", "auto"),
        ('budgets,"[0,500,2000]"', "budgets", (0, 500, 2000)),
        ('budgets,"0, 500, 2k"', "budgets", (0, 500, 2000)),
        ("budgets,0; 1 500.5", "budgets", (0, 1500.5)),
        ("memory_limit,4 gb", "memory_limit", "4GB"),
        ("threads,2", "threads", 2),
        ("years,3", "years", 3),
        ("Years,18 months", "years", 1.5),
        ("Move cost,2 k€", "move_cost", 2000),
        ("move_cost,0", "move_cost", 0),
        ("vacate,lyon", "vacate", ("Lyon",)),
        ('vacate,"Lyon, Paris"', "vacate", ("Lyon", "Paris")),
        ('vacate,"[Lyon,Paris]"', "vacate", ("Lyon", "Paris")),
    ],
)
def test_values_as_people_write_them_and_converting_keeps_them(folder, tmp_path, row, key, value):
    reading = vb.inspect_instance(with_settings(folder, row))
    assert reading.settings == {key: value}
    for name in ("again", "again.xlsx"):
        vb.write_tables(reading.instance, tmp_path / name, reading.settings)
        again = vb.inspect_instance(tmp_path / name)
        assert (again.instance, again.settings) == (reading.instance, reading.settings)


def test_a_file_that_cannot_hold_settings_says_so(folder, tmp_path):
    reading = vb.inspect_instance(folder)
    with pytest.warns(UserWarning, match="cannot hold settings; give scheme=failure shortage="):
        vb.write_instance(reading.instance, tmp_path / "net.json", reading.settings)
    assert vb.read_instance(tmp_path / "net.json") == reading.instance


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        (
            "shceme,failure",
            "row 2, column A (setting): unknown setting 'shceme' (did you mean 'sch",
        ),
        ("scheme,failur", "row 2, column B (value): unknown scheme 'failur' (did you mean"),
        ("scheme,failure\nbilling,route", "row 3, column B (value): scheme=failure implies"),
        ("gap,0.1\ngap,0.2", "gap is in row 2 already"),
        ("cbc_path,run-me", "give it on the command line"),
        ("method,mine.py:run", "unknown method 'mine.py:run'"),
        ("growth,20%", "write 1.2 for 20% more"),
        ("growth,0", "growth must be a finite number, above 0"),
        ("budget,-5", "must be 0 or more"),
        ('budgets,"1,500"', "'1,500' is ambiguous"),
        ('budgets,"500,2,000"', "put semicolons between the budgets"),
        ("time_limit,2 m", "unknown unit 'm'"),
        ("years,2030", "row 2, column B (value): years counts from today"),
        ("move_cost,-1", "row 2, column B (value): must be 0 or more"),
        ("vacate,Lyons", "row 2, column B (value): unknown site 'Lyons' (did you mean 'Lyon'?)"),
        ("vacate,Lyon,Paris", "row 2: more cells than the header"),
        ("cuts_per_1000km,3", "needs repair_hours too"),
    ],
)
def test_mistakes_in_settings(folder, refusal, rows, expected):
    assert expected in refusal(vb.read_instance, with_settings(folder, rows))


@pytest.mark.parametrize(
    ("heading", "cells", "down"),
    [
        ("availability", "99.99%", 0.0001),
        ("availability", "0.9999", 0.0001),
        ("availability", '"99,999 %"', 0.00001),
        ("availability", "99.9", 0.001),
        ("Availability (%)", "99.5", 0.005),
        ("availability", "1", 0),
        ("unavailability", "1e-5", 0.00001),
        ("mtbf,mttr", "990,10", 0.01),
        ("MTBF (years),MTTR", "1,2 days", 48 / 8814),
        ("availability,mtbf,mttr", "99%,5,5", 0.01),
    ],
)
@pytest.mark.parametrize("sheet", ["sites", "links", "risks"])
def test_figures_as_people_write_them(line, sheet, heading, cells, down):
    head, row, others = {
        "sites": ("site", "A", "B\nC\n"),
        "links": ("from,to,latency,bandwidth", "A,B,1,1", "B,C,1,1\n"),
        "risks": ("risk,site", "power,A", "power,B\n"),
    }[sheet]
    (line / f"{sheet}.csv").write_text(f"{head},{heading}\n{row},{cells}\n{others}")
    instance = vb.read_instance(line)
    part = {"sites": instance.nodes, "links": instance.arcs, "risks": instance.risks}[sheet][0]
    assert part.unavailability == pytest.approx(down, rel=1e-11)


@pytest.mark.parametrize(("stored", "code"), [(0.9995, "0.00%"), (99.95, '0.00"%"')])
def test_a_percentage_in_a_workbook_is_read_as_it_shows(tmp_path, stored, code):
    vb.write_template(path := tmp_path / "net.xlsx")
    book = openpyxl.load_workbook(path)
    book["sites"]["H1"] = "availability (%)"
    book["sites"]["H2"] = stored
    book["sites"]["H2"].number_format = code
    book.save(path)
    assert vb.read_instance(path).node["Paris"].unavailability == 0.0005


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("99.9%", "999%", "column E (availability): write a share of the time, as 99.99%"),
        ("99.9%", "high", "'high' is not a finite number"),
        ("99.9%", "0", "down all the time"),
        ("availability\nA,B,500,10,\nB,C,100,10,99.9%", "mtbf\nA,B,5,1,9\nB,C,1,1", "go together"),
    ],
)
def test_mistakes_in_figures(line, refusal, old, new, expected):
    (line / "links.csv").write_text(BARE_LINKS.replace(old, new))
    assert expected in refusal(vb.read_instance, line)


def test_lengths_give_figures_only_when_asked_and_that_is_listed(line, tmp_path):
    reading = vb.inspect_instance(line)
    assert reading.instance.arc["A", "B"].unavailability == 0
    assert reading.doubts == ["For availability, a link without a figure is never down: A - B"]

    reading = vb.inspect_instance(with_settings(line, "cuts_per_1000km,4\nrepair_hours,12"))
    assert reading.instance.arc["B", "A"].unavailability == pytest.approx(24 / (8766 + 24))
    assert reading.instance.arc["B", "C"].unavailability == 0.001 and not reading.doubts
    [assumed] = (entry for entry in reading.assumptions if "rate of 4 a year" in entry.summary)
    assert assumed.details == ("A - B: 500 km, so up 99.727% of the time",)

    slower = vb.inspect_instance(line, repair_hours=24)
    assert slower.instance.arc["A", "B"].unavailability == pytest.approx(48 / (8766 + 48))
    vb.write_tables(slower.instance, tmp_path / "again.xlsx", slower.settings)
    again = vb.inspect_instance(tmp_path / "again.xlsx")
    assert (again.instance, again.settings) == (slower.instance, slower.settings)


def test_tables_without_figures_are_offered_the_setting(line, data):
    (line / "links.csv").write_text(BARE_LINKS.replace("99.9%", ""))
    reading = vb.inspect_instance(line)
    assert not reading.instance.unavailability and not reading.doubts
    assert any(
        "set cuts_per_1000km and repair_hours" in entry.summary for entry in reading.assumptions
    )
    with pytest.raises(vb.InputError, match="can only be applied to lengths in tables"):
        vb.inspect_instance(data / "detour.json", 2, 12)


def test_a_figure_for_a_risk_that_nothing_belongs_to_is_doubted(folder):
    (folder / "risks.csv").write_text("risk,availability\nwest duct,99.9%\n")
    assert vb.inspect_instance(folder).doubts == [
        "A risk that no link or site belongs to changes nothing: west duct"
    ]
