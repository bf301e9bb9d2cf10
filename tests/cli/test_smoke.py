"""The smoke benchmark: the real command, from a built wheel, against optima that must hold."""

import zipfile
from importlib.metadata import Distribution
from pathlib import Path

import pandas as pd
import pytest
import yaml

# By nodes and replicate. ilp and paths both prove them, on CBC and on HiGHS.
OPTIMA = {(8, 0): 437, (8, 1): 490, (10, 0): 447, (10, 1): 368}


@pytest.fixture(scope="module")
def wheel(python, tmp_path_factory):
    """An unpacked wheel. It alone has the sweep ``packed``, so the checkout cannot stand in."""
    site = tmp_path_factory.mktemp("site")
    root = Path(__file__).parents[2]
    assert python("-m", "hatchling", "build", "-t", "wheel", "-d", site, cwd=root).code == 0
    with zipfile.ZipFile(next(site.glob("*.whl"))) as archive:
        archive.extractall(site)
    sweeps = site / "vnfr_bench/_conf/sweep"
    (sweeps / "packed.yaml").write_bytes((sweeps / "smoke.yaml").read_bytes())
    return site


def test_a_wheel_carries_its_configuration(python, wheel, tmp_path):
    assert "packed" in python("-m", "vnfr_bench", "--help", cwd=tmp_path, source=wheel).out
    ran = python("-m", "vnfr_bench", "--cfg", "sweep=packed", cwd=tmp_path, source=wheel)
    assert yaml.safe_load(ran.out)["family"]["name"] == "typeB"


def test_the_smoke_sweep_finds_the_known_optima(python, wheel, tmp_path):
    ran = python("-m", "vnfr_bench", "sweep=smoke", cwd=tmp_path, source=wheel)
    assert ran.code == 0, ran.err
    assert "12 runs, 0 already stored" in ran.out and "2 optimal" in ran.out

    results = tmp_path / "results" / "local"
    runs = pd.read_csv(results / "smoke" / "runs.csv").set_index(["method", "nodes", "replicate"])
    for method in ("ilp", "paths"):
        assert runs.cost[method].to_dict() == pytest.approx(OPTIMA)
        assert set(runs.status[method]) == {"optimal"}
    assert (runs.cost["dc"] >= runs.cost["ilp"]).all()

    for name in ("report.html", "figures/fig08_cpu_vs_nodes.png", "figures/fig10_gap_vs_nodes.pdf"):
        assert (results / name).stat().st_size
    assert "smoke" in (results / "report.html").read_text(encoding="utf-8")
    assert [path.name for path in tmp_path.iterdir()] == ["results"]


@pytest.mark.parametrize(
    "lines",
    [
        ["task=template out=my.xlsx", "task=plan instance=my.xlsx out=out"],
        ["sweep=library sweep.values=[real-polska] methods=[paths] results=out"],
    ],
)
def test_a_wheel_carries_the_pages_and_the_library(python, wheel, tmp_path, lines):
    for line in lines:
        ran = python("-m", "vnfr_bench", *line.split(), cwd=tmp_path, source=wheel)
        assert ran.code == 0, ran.err
    assert (tmp_path / "out" / "report.html").stat().st_size
    packed, kept = (
        {file.relative_to(top) for file in top.glob("vnfr_bench/instances/library/data/**/*.json*")}
        for top in (wheel, Path(__file__).parents[2])
    )
    assert packed and packed == kept


def test_the_console_script_is_the_same_command(python, wheel, tmp_path):
    (script,) = Distribution.at(next(wheel.glob("*.dist-info"))).entry_points
    assert (script.group, script.name) == ("console_scripts", "vnfr-bench")
    (tmp_path / "method").mkdir()
    (tmp_path / "method" / "here.yaml").write_text("function: beside:nothing")
    (tmp_path / "beside.py").write_text("def other(instance, settings): pass")
    code = f"import sys, {script.module} as m; sys.exit(m.{script.attr}())"
    line = ("--config-dir", ".", "sweep=smoke", "methods=[here]")
    ran = python("-P", "-c", code, *line, cwd=tmp_path, source=wheel)
    assert ran.code == 2 and "unknown function 'nothing'" in ran.err
