"""Template, convert and plan."""

from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import pytest

import vnfr_bench as vb

FILES = {"report.html", "plan.xlsx", "plan.json", "instance.json"}
EXAMPLE = Path(__file__).parents[3] / "examples" / "backbone"


def written():
    return {path.name for path in Path("out").iterdir()}


@pytest.mark.parametrize("form", ["tables", "tables.xlsx"])
def test_the_sample_gives_its_optimum_and_only_a_lost_instance_can_hurt_it(cli, data, form):
    source = data / "planner" / "tables"
    if form.endswith("xlsx"):
        assert cli(f"task=convert out={form}", f"instance={source}").code == 0
    ran = cli("task=plan out=out", f"instance={form if form.endswith('xlsx') else source}")
    stored = vb.read_plan("out/plan.json")
    outages = vb.replay(vb.read_instance(source), stored.plan).outages
    assert {outage.failure.kind for outage in outages} <= {"instance"}  # the optima differ in that
    assert (ran.code, written()) == (bool(outages), FILES)
    assert (stored.status, stored.cost) == ("optimal", pytest.approx(10015))
    assert (stored.scheme, stored.protection) == ("segment", "scenario")
    verified = cli("task=verify instance=out/instance.json plan=out/plan.json")
    assert verified.code == 0 and ("no outage" in verified.out) == (not outages)


@pytest.mark.parametrize(("name", "keys"), [("my.xlsx", ""), ("my", "scheme=segment")])
def test_the_template_can_be_planned_as_it_is_and_is_never_overwritten(cli, name, keys):
    assert cli(f"task=template out={name}").code == 0
    ran = cli(f"task=plan instance={name} out=out {keys}")
    assert ran.code == 0 and "Assumed in reading" in ran.out
    assert vb.read_plan("out/plan.json").scheme == ("segment" if keys else "failure")
    assert "would overwrite" in cli(f"task=template out={name}").err


@pytest.mark.parametrize("keys", ["scheme=segment gap=0.5", "gap=0.5"])
def test_the_readme_s_example_survives_and_needs_new_instances(cli, keys):
    assert cli(f"task=plan out=out {keys}", f"instance={EXAMPLE}").code == 0
    assert vb.read_plan("out/plan.json").plan.installs


def test_converting_through_every_format_loses_nothing(cli):
    names = ["detour.json", "a.xlsx", "b", "c.yaml", "d.json"]
    for source, out in pairwise(names):
        assert cli(f"task=convert instance={source} out={out}").code == 0
    assert vb.read_instance("d.json") == vb.read_instance("detour.json")


def test_without_a_plan_all_four_files_say_what_to_add(cli, data):
    instance = vb.read_instance(data / "planner" / "tables")
    narrow = replace(instance, arcs=tuple(replace(arc, bandwidth=2500) for arc in instance.arcs))
    vb.write_instance(narrow, "narrow.json")
    assert (cli("task=plan instance=narrow.json out=out").code, written()) == (1, FILES)
    assert vb.read_plan("out/plan.json").status == "infeasible"
    assert "Capacity to add</h2>" in Path("out/report.html").read_text("utf-8")


def test_a_plan_that_leaves_a_chain_unprotected_exits_1(cli):
    cli("task=template out=my")
    chains = Path("my/chains.csv")
    chains.write_text(chains.read_text().replace("Paris,15", "Paris,5"))
    assert cli("task=plan instance=my out=out").code == 1
    assert "leaves 1 of 3 chains exposed" in Path("out/report.html").read_text("utf-8")


def test_a_plan_overwrites_neither_its_input_nor_a_stranger_s_files(cli, write):
    cli("task=template out=out/plan.xlsx")
    assert "would overwrite the instance" in cli("task=plan instance=out/plan.xlsx out=out").err
    write("other/report.html", "mine")
    assert cli("task=plan instance=detour.json out=other").code == 2
    assert Path("other/report.html").read_text() == "mine"
