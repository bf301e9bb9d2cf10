"""``task=compare``."""

import shutil
from dataclasses import replace
from pathlib import Path

import pytest

import vnfr_bench as vb

WITHOUT_SOLVERS = """
import runpy, sys
sys.modules.update(pulp=None, highspy=None)
runpy.run_module("vnfr_bench", run_name="__main__")
"""


@pytest.fixture(scope="module")
def plans(tmp_path_factory):
    folder = tmp_path_factory.mktemp("plans")
    vb.write_template(folder / "net")
    instance = vb.read_instance(folder / "net")
    options = {"base": {"scheme": "failure"}, "fixed": {"scheme": "segment", "budget": 600}}
    for name, settings in options.items():
        vb.write_plan_report(instance, vb.solve(instance, "ilp", **settings), folder / name)
    return folder


@pytest.fixture(autouse=True)
def with_plans(plans, tmp_path):
    shutil.copytree(plans, tmp_path, dirs_exist_ok=True)


def refusal(ran):
    assert ran.code == 2 and not ran.out and not Path("out").exists()
    (line,) = ran.err.splitlines()
    return line


def test_it_prints_the_answer_and_the_files_and_may_be_run_again(cli):
    assert cli("task=plan instance=net growth=1.5 work_limit=1 out=grown").code == 0
    for _ in range(2):
        ran = cli("task=compare 'sources=[base,grown]' out=out")
        lines = ran.out.splitlines()
        assert (ran.code, ran.err) == (0, "")
        assert lines[0].startswith("“grown” costs 473.50 more than “base”")
        assert "Not like for like" in ran.out
        assert lines[-2:] == [
            f"Wrote {Path('out', name)}" for name in ("comparison.xlsx", "report.html")
        ]


def test_it_needs_no_solver(python, tmp_path):
    keys = "task=compare", "sources=[base,fixed]", "out=out"
    ran = python("-c", WITHOUT_SOLVERS, *keys, cwd=tmp_path)
    assert ran.code == 0 and "The schemes differ" in ran.out


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ("out=out", "needs the folders to compare"),
        ("'sources=[base,fixed]'", "needs out="),
        ("'sources=[base]' out=out", "only base is given; name another"),
        ("'sources=[base,gone]' out=out", "gone: no such folder; name a folder that task=plan"),
        ("'sources=[base,detour.json]' out=out", "detour.json: this is no folder"),
        ("'sources=[base,net]' out=out", "net has no instance.json; name a folder"),
        ("'sources=[base,fixed]' out=fixed", "fixed is one of the folders to compare; name"),
        ("'sources=[base,base]' out=fixed force=true", "fixed holds a plan"),
        ("'sources=[base,fixed]' out=page.html", "page.html: name a folder"),
        ("'sources=[base,fixed]' out=detour.json", "cannot be written"),
    ],
)
def test_bad_keys_get_one_line_with_the_cure(cli, keys, words):
    page = Path("fixed/report.html").read_bytes()
    ran = cli(f"task=compare {keys}")
    without_warnings = ran.err.replace("warning: force has no effect on task=compare\n", "")
    assert words in refusal(ran._replace(err=without_warnings))
    assert Path("fixed/report.html").read_bytes() == page


def test_a_plan_that_does_not_fit_its_instance_is_refused(cli):
    instance = vb.read_instance("fixed/instance.json")
    narrow = replace(instance, arcs=[replace(arc, bandwidth=1) for arc in instance.arcs])
    vb.write_instance(narrow, "fixed/instance.json")
    line = refusal(cli("task=compare 'sources=[base,fixed]' out=out"))
    assert "fixed: plan.json is not valid for instance.json" in line
    assert line.endswith("run task=plan again with out=fixed")


@pytest.mark.parametrize("name", ["plan.json", "instance.json"])
@pytest.mark.parametrize("text", ["", "{", "[]", '{"format": 99}'])
def test_a_damaged_file_is_named(cli, write, name, text):
    write(f"fixed/{name}", text)
    assert str(Path("fixed", name)) in refusal(cli("task=compare 'sources=[base,fixed]' out=out"))


def test_a_false_cost_and_an_idle_key_get_warnings(cli, write):
    text = Path("base/plan.json").read_text("utf-8")
    write("base/plan.json", text.replace('"cost": 1180', '"cost": 5'))
    ran = cli("task=compare 'sources=[base,fixed]' out=out growth=2")
    assert ran.code == 0 and "against 1,180" in ran.out
    assert "base: plan.json states a cost of 5 for a plan that costs 1180" in ran.err
    assert "growth has no effect on task=compare" in ran.err
