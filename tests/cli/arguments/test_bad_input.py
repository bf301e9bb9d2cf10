"""Each mistake gets exit code 2 and a line or two, and changes no file."""

from pathlib import Path

import pytest

SOLVE = "task=solve instance=detour.json"
MISTAKES = {
    "sweep=smoek": "unknown sweep 'smoek' (did you mean 'smoke'?)",
    "sweep=smoke time_limt=3": "did you mean 'time_limit'",
    "sweep=smoke time_limit=soon": "time_limit must be a number",
    "sweep=smoke rules=lax": "choose from paper, strict",
    "sweep=smoke solver=glpk": "choose from cbc, cplex, gurobi, highs, scip",
    "sweep=smoke methods=ilp,dc": "'methods=[ilp,dc]'",
    "sweep=smoke methods=[ilp,": "cannot read this value",
    "sweep=smoke method=ilp": "'methods=[ilp]'",
    "sweep=smoke nodes=9": "'sweep.values=[9]'",
    "sweep=smoke jobs=0": "jobs must be at least 1",
    "sweep=smoke sweep.repeats=0": "repeats must be at least 1",
    "sweep=smoke sweep.repeats=1.5": "sweep.repeats must be a whole number",
    "task=merge results=all": "sources=[A,B]",
    "task=merge sources=[a,b] results=all": "a: no such folder",
    "task=merge sources=. results=all": "no stored runs",
    "sweep=smoke sweep.valus=[9]": "did you mean 'sweep.values'",
    "sweep=smoke memory_limit=lots": "500MB or 4GB",
    "sweep=smoke executor=dask": "executor.address=",
    "sweep=smoke cbc_path=missing": "does not run",
    "sweep=smoke results=detour.json": "cannot store results here",
    "sweep=smoke hydra.run.dir=.": "no effect here",
    "sweep=smoke,nodes_typeA": "add -m",
    "-m sweep=smoke methods=[paths],[pahts]": "unknown method 'pahts'",
    "-m sweep=smoke hydra/launcher=joblib": "set jobs=N",
    "-m sweep=smoke +hydra.launcher.n_jobs=2": "set jobs=N",
    "sweep=smoke hydra/sweeper=optuna": "grid of parameters",
    "--cfg=hydra": "--cfg job prints ours",
    "--info": "--cfg prints the configuration",
    "--config-name nodes_typeA": "write sweep=nodes_typeA",
    "sweep=glob(*)": "add -m",
    "-m sweep=glob(x*)": "matches none of",
    "-m task=solve instance=glob(*.json)": "sweep.axis=instance",
    "-m sweep=smoke seed=interval(0,1)": "use range",
    "sweep=smoke ~sweep.axis": "this key has none",
    "sweep=library protection=dedicated": "has its own protection",
    "sweep=library billing=peak": "has its own billing",
    "sweep=smoke billing=peek": "did you mean 'peak'",
    "sweep=nodes_typeA scheme=failure": "needs rules=strict",
    "task=solve instance=library/nothing": "task=library lists them",
    "task=export instance=detour.json": "needs model=FILE",
    "task=export instance=detour.json model=model.txt": (
        "end a model's name in .lp or .mps, or in .json for the flat problem"
    ),
    f"{SOLVE} solver_log=detour.json": "would overwrite the instance",
    "seed=1": "say what to do",
    "solve": "task=solve",
    "--verbose": "unrecognized arguments",
    "--config-dir missing sweep=smoke": "--config-dir missing",
    "task=slove": "did you mean 'solve'",
    "task=report results=missing": "no such folder",
    "task=generate nodes=abc instance=detour.json": "nodes must be a whole number",
    "task=generate topology=sndlib/germany5 instance=x.json": "'sndlib/germany50'",
    "task=generate topology=detour.json instance=detour.json": "would overwrite the topology",
    "task=solve": "needs instance=FILE",
    "task=solve instance=missing.json plan=plan.json": "missing.json",
    f"{SOLVE} plan=./detour.json": "would overwrite the instance",
    f"{SOLVE} plan=a.json replay=a.json": "both name a.json",
    f"{SOLVE} plan=.": "is a folder",
    f"{SOLVE} plan=detour.json/plan.json": "cannot be written",
    f"{SOLVE} plan=plan.json map=map.gif": "must end in one of",
    f"{SOLVE} plan=plan.json map=map.png chain=wbe": "did you mean 'web'",
    f"{SOLVE} plan=plan.json cbc_path=missing": "does not run",
    f"-m {SOLVE} method=ilp,dc plan=plan.json": "several runs would write",
    "task=verify instance=detour.json": "needs plan=FILE",
    "task=generate instance=detour.json": "would overwrite an instance that was not generated",
    "task=solve instance=other.json plan=detour.json": "would overwrite an instance",
    f"{SOLVE} replay=links.csv": "would not be a .csv file",
    "task=solve instance=links.csv": "links.csv: no such file",
    "task=solve 'instance=a${b}.json'": r"instance: Interpolation key 'b' not found; write \${",
}
CONFIG_FILES = [
    ("sweep/x.yaml", "axis: nodes\nvalues: [3\n", "sweep=x", "x.yaml, line 3"),
    ("sweep/x.yaml", "axis: nodes\nvalues: [8]\nrules: paper", "sweep=x", "# @package _global_"),
    ("sweep/x.yaml", "values: [8]", "sweep=x", "sweep.axis is missing"),
    ("sweep/x.yaml", "defaults: [override /family: typeB]", "sweep=x", "# @package _global_"),
    ("sweep/x.yml", "axis: nodes", "sweep=x", "must end in .yaml"),
    ("family/x.yaml", "node: 9", "sweep=smoke family=x", "did you mean 'nodes'"),
    ("method/x.yaml", "functon: a.py:f", f"{SOLVE} method=x", "did you mean 'function'"),
    ("method/x.yaml", "function: a.py:f", f"{SOLVE} method=x", "cannot load a.py"),
    ("method/ilp.yaml", "function: a.py:f", f"{SOLVE} method=ilp", "built-in method"),
]


def files():
    return {path: path.is_file() and path.read_bytes() for path in Path().rglob("*")}


@pytest.mark.parametrize("line", MISTAKES)
def test_a_mistake_on_the_command_line(cli, line):
    before = files()
    ran = cli(line)
    assert (ran.code, ran.out, ran.err.count("\n")) == (2, "", 1)
    assert MISTAKES[line] in ran.err
    assert files() == before


def test_a_network_alone_is_no_instance(cli, write):
    write("links.csv", "from,to\nA,B\n")
    ran = cli("task=solve instance=links.csv")
    assert ran.code == 2 and "task=generate topology=links.csv" in ran.err


@pytest.mark.parametrize(("name", "text", "line", "message"), CONFIG_FILES)
def test_a_mistake_in_a_config_file(cli, write, name, text, line, message):
    write(f"mine/{name}", text)
    ran = cli(f"--config-dir mine {line}")
    assert ran.code == 2 and ran.err.count("\n") <= 2
    assert message in ran.err and Path(name).name in ran.err


def test_a_link_to_the_instance_is_not_overwritten(cli):
    Path("link.json").symlink_to("detour.json")
    assert "would overwrite the instance" in cli(f"{SOLVE} plan=link.json").err


def test_a_cut_off_instance_leaves_the_old_plan(cli, write):
    write("cut.json", Path("detour.json").read_text()[:90])
    write("plan.json", "old")
    ran = cli("task=solve instance=cut.json plan=plan.json")
    assert ran.code == 2 and "cut.json" in ran.err
    assert Path("plan.json").read_text() == "old"


def test_an_output_replaces_its_own_kind_and_others_only_by_force(cli):
    for _ in range(2):
        assert cli("task=generate sections=2 instance=drawn.yaml").code == 0
        assert cli(f"{SOLVE} plan=plan.json replay=replay.json").code == 0
    assert "would overwrite a plan" in cli("task=generate instance=plan.json").err
    ran = cli("task=generate instance=detour.json force=true")
    assert (ran.code, ran.err) == (0, "")


def test_a_file_without_a_plan_is_neither_priced_nor_drawn(cli, write):
    write("none.json", '{"format": 1, "status": "infeasible", "installs": [], "backups": []}')
    ran = cli("task=verify instance=detour.json plan=none.json")
    assert ran.code == 1 and "its status is infeasible" in ran.out and "Cost" not in ran.out
    assert cli("task=map instance=detour.json plan=none.json map=none.png").code == 2
