"""Budgets, growth, availability and the sheet of settings, from the command line."""

import json
from pathlib import Path

import pandas as pd
import pytest

import vnfr_bench as vb
from vnfr_bench.cli.arguments.compose import compose
from vnfr_bench.cli.arguments.config import Config
from vnfr_bench.cli.arguments.folders import ConfigFolders
from vnfr_bench.cli.arguments.overrides import expand


@pytest.fixture
def net(write):
    """Two chains on the circuit ``east``. On ``west``, each needs a module."""
    write("net/sites.csv", "site\nA\nB\n")
    write("net/links.csv", "from,to,link,length,bandwidth\nA,B,east,500,20\nA,B,west,500,0\n")
    write("net/upgrades.csv", "from,to,link,bandwidth,cost\nA,B,west,8,100\n")
    write(
        "net/chains.csv",
        "chain,rate,source,destination,functions,weight\n=gold,4,A,B,,10\nbulk,8,A,B,,1\n",
    )
    write("net/settings.csv", "setting,value\nscheme,failure\nbudget,150\ngrowth,1.5\n")


def test_a_plan_with_every_answer_and_then_one_without_the_extras(cli, net):
    keys = "growth=1 'budgets=[0,150,300]' cuts_per_1000km=2 repair_hours=10"
    ran = cli(f"task=plan instance=net out=out {keys}")
    assert ran.code == 1 and "From the sheet of settings: scheme=failure budget=150\n" in ran.out
    assert "Instance: 2 nodes, 2 links" in ran.out and "Modules: 1 on A - B (west)" in ran.out
    assert "How safe is it today? 2 of 2 chains exposed." in ran.out
    assert "assumed to be cut at a rate of 2 a year" in Path("out/report.html").read_text("utf-8")
    assert pd.read_csv("out/budgets.csv")["loss"].tolist() == [48, 8, 0]
    low = pd.read_csv("out/availability.csv", index_col="chain")["low"]
    down = 10 / 8770
    assert low.to_dict() == pytest.approx({"'=gold": 1 - down**2, "bulk": 1 - down}, abs=1e-6)

    verify = "task=verify instance=out/instance.json plan=out/plan.json"
    assert "How many nines?" in cli(f"{verify} availability=a.csv").out
    assert Path("a.csv").read_text() == Path("out/availability.csv").read_text()
    assert "it costs 100, but the budget is 50" in cli(f"{verify} budget=50").out

    assert cli("task=plan instance=net out=out growth=1 budget=0").code == 1
    assert not list(Path("out").glob("*.csv"))


def test_verify_holds_a_plan_to_its_own_growth_unless_told_otherwise(cli, net):
    ran = cli("task=solve instance=net scheme=failure growth=1.5 plan=p.json")
    assert ran.code == 0 and "give budget yourself" in ran.out
    assert vb.read_plan("p.json").cost == 300
    verify = "task=verify instance=net plan=p.json"
    ran = cli(f"{verify} replay=r.json map=m.png")
    assert ran.code == 0 and "growth=1.5" in ran.out and "18 of 24" in ran.out
    assert "Headroom: 2 times today's traffic; then A -> B (west) is full" in ran.out
    assert json.loads(Path("r.json").read_text())["headroom"] == 2
    assert [cli(f"{verify} growth={growth}").code for growth in (2, 2.01)] == [0, 1]


@pytest.mark.parametrize(
    ("typed", "sheet", "taken"),
    [
        ("", {"solver": "highs", "budgets": (0.0, 5.0)}, "solver=highs budgets=[0,5]"),
        ("scheme=chain", {"scheme": "failure", "gap": 0.1}, "gap=0.1"),
        ("scheme=failure", {"protection": "dedicated"}, ""),
        ("shortage=fail", {"budget": 5.0}, ""),
        ("rules=paper", {"scheme": "failure"}, ""),
        ("~budget", {"budget": 5.0}, ""),
    ],
)
def test_the_command_line_goes_above_the_sheet(typed, sheet, taken):
    def configured(line):
        (given,) = expand(["task=plan", *line.split()], folders, multirun=False)
        return Config.build(compose(given, folders), given, folders)

    folders = ConfigFolders.with_users([], None)
    config, words = configured(typed).above(sheet)
    assert words == taken and config.keys == configured(f"{typed} {taken}").keys


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("task=plan out=o protection=dedicated", "the settings of net say scheme=failure"),
        ("task=plan out=o budgets=some", "budgets must be auto or a list"),
        ("task=plan out=o budgets=0,5", "write a list in brackets"),
        ("task=plan out=o 'budgets=[-1]'", "0 or more"),
        ("task=plan out=o repair_hours=4", "needs cuts_per_1000km too"),
        ("task=solve growth=0", "growth must be"),
        ("task=verify plan=p.json availability=a.csv", "set cuts_per_1000km and repair_hours"),
        ("task=verify plan=p.json availability=net/sites.csv", "would overwrite"),
    ],
)
def test_mistakes_are_refused_before_any_work(cli, net, line, message):
    vb.write_plan(vb.Result("partial"), "p.json")
    ran = cli(f"{line} instance=net")
    assert ran.code == 2 and message in ran.err and not Path("o").exists()


def test_convert_keeps_the_settings_or_says_that_it_cannot(cli, net):
    assert not cli("task=convert instance=net out=n.xlsx").err
    assert vb.inspect_instance("n.xlsx").settings == vb.inspect_instance("net").settings
    assert "cannot hold settings" in cli("task=convert instance=net out=n.json").err


def test_unnamed_circuits_are_named_beside_the_verdict(cli, net, write):
    Path("net/upgrades.csv").unlink()
    write("net/links.csv", "from,to,length,bandwidth\nA,B,500,20\nA,B,500,20\n")
    lines = cli("task=solve instance=net scheme=failure").out.splitlines()
    verdict = next(
        number for number, line in enumerate(lines) if line.startswith("Replay: no outage")
    )
    assert "parallel circuits" in lines[verdict + 1] and "(row 3)" in lines[verdict + 1]


def test_a_sweep_takes_a_budget_and_growth(cli, net):
    sweep = "sweep=s sweep.axis=instance 'sweep.values=[net]' 'methods=[paths]' results=r jobs=1"
    assert cli(f"{sweep} scheme=failure budget=150 growth=1.5").code == 0
    assert vb.load_runs("r")[["cost", "loss"]].values.tolist() == [[100, 12]]


def test_ctrl_c_during_the_curve_keeps_the_plan_and_the_points_so_far(cli, net, write):
    write("mine/method/impatient.yaml", "function: ../impatient.py:plan\n")
    write(
        "mine/impatient.py",
        "import vnfr_bench as vb\n"
        "def plan(instance, settings):\n"
        "    if settings.budget == 300:\n"
        "        raise KeyboardInterrupt\n"
        "    return vb.solve(instance, 'paths', settings)\n",
    )
    keys = "method=impatient growth=1 'budgets=[0,300]'"
    ran = cli(f"--config-dir mine task=plan instance=net out=out {keys}")
    assert ran.code == 130 and "what was done by then" in ran.err
    assert vb.read_plan("out/plan.json").cost == 100
    assert pd.read_csv("out/budgets.csv")["budget"].tolist() == [0]
