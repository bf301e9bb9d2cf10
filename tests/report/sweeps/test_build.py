"""Whole reports, from sweeps that really ran."""

import base64
import os
import shutil
import subprocess
import sys
from html.parser import HTMLParser

import pandas as pd
import pytest

from vnfr_bench.harness import JoblibExecutor, Sweep, load_runs, run_sweep
from vnfr_bench.instances import Family
from vnfr_bench.methods import Method
from vnfr_bench.problem import InputError, Settings
from vnfr_bench.report import write_report

HOSTILE = r"<script>alert(1)</script> $\nosuch$"

ANOTHER_USER = """
import sys
import matplotlib
matplotlib.use("svg")
matplotlib.rcParams.update({"font.size": 30, "axes.facecolor": "red", "savefig.bbox": "tight"})
before = dict(matplotlib.rcParams)
from vnfr_bench.report import write_report
write_report(sys.argv[1])
assert dict(matplotlib.rcParams) == before
assert "matplotlib.pyplot" not in sys.modules
"""


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags = set()
        self.addresses = []
        self.text = ""
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.addresses += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.text += data


@pytest.fixture(scope="module")
def reported(tmp_path_factory):
    folder = tmp_path_factory.mktemp("results")
    family = Family(name="typeB", sections=5, density=0.8, function_types=2)
    settings = Settings(rules="paper")
    sweep = Sweep("nodes_typeB", "nodes", [5, 6], family, 2, ["ilp", "dc"], settings)
    run_sweep(sweep, folder, executor=JoblibExecutor(1))
    return folder, write_report(folder)


def test_the_files_have_their_fixed_names(reported):
    folder, report = reported
    figures = ["fig08_cpu_vs_nodes", "fig10_gap_vs_nodes", "cost_vs_nodes", "survival"]
    figures += ["chain_survival", "quality_profiles", "performance_profiles"]
    tables = [
        "overview",
        "strongest_peer",
        "pairs",
        "verdicts",
        "methods",
        "speedups",
        "optimal_survival",
        "table2_model_size",
        "points",
        "series",
        "environments",
    ]
    assert [path.relative_to(folder).as_posix() for path in report.files] == [
        *(f"figures/{name}.{suffix}" for name in figures for suffix in ("png", "pdf")),
        *(f"tables/{name}.{suffix}" for name in tables for suffix in ("csv", "md", "tex")),
        "report.html",
    ]
    assert report.warnings == ()


def test_the_tables_agree_with_the_stored_runs(reported):
    folder, _ = reported
    runs = load_runs(folder)
    points = pd.read_csv(folder / "tables/points.csv").set_index(["point", "method"])
    medians = runs.groupby(["value", "method"])["cpu_s"].median()
    assert points["median_cpu_s"].to_dict() == pytest.approx(medians.to_dict())
    sizes = pd.read_csv(folder / "tables/table2_model_size.csv")
    assert list(sizes["variables"]) == list(runs.groupby("value")["variables"].mean())
    assert (sizes["variables"] < sizes["variables_11"]).all()


def test_the_page_holds_everything_and_needs_nothing_else(reported):
    folder, report = reported
    page = Page(folder / "report.html")
    images = [path.read_bytes() for path in report.files if path.suffix == ".png"]
    assert [address for address in page.addresses if not address.startswith("#")] == [
        "nodes_typeB/runs.csv",
        *(f"data:image/png;base64,{base64.b64encode(image).decode()}" for image in images),
    ]
    run = load_runs(folder).iloc[0]
    for fact in (run.cpu_model, run.commit, run.variant, run.solver_version, "undecided"):
        assert fact in page.text


def test_another_user_gets_the_same_bytes_and_keeps_their_matplotlib(reported, tmp_path):
    folder, report = reported
    shutil.copytree(folder / "nodes_typeB", tmp_path / "nodes_typeB")
    environment = os.environ | {"PYTHONHASHSEED": "7", "SOURCE_DATE_EPOCH": "86400"}
    subprocess.run([sys.executable, "-c", ANOTHER_USER, tmp_path], env=environment, check=True)
    for path in report.files:
        assert (tmp_path / path.relative_to(folder)).read_bytes() == path.read_bytes(), path.name


def test_nothing_but_errors_still_gives_a_report_in_which_text_stays_text(tmp_path):
    def broken(instance, settings):
        raise RuntimeError("<img src=x>")

    family = Family(name=HOSTILE, sections=2, density=0.8)
    sweep = Sweep("mine", "nodes", [5], family, 2, [Method("_mine", broken)])
    run_sweep(sweep, tmp_path, executor=JoblibExecutor(1))
    report = write_report(tmp_path)
    (warning,) = report.warnings
    assert "2 of 2 runs of _mine ended in an error" in warning
    assert "<img src=x>" in warning
    page = Page(report.files[-1])
    assert HOSTILE in page.text
    assert warning in page.text
    assert "script" not in page.tags
    assert "#claims" not in page.addresses and not list(tmp_path.glob("tables/verdicts*"))
    assert "x" not in page.addresses


def test_the_page_opens_with_its_finding_a_figure_and_a_short_table(reported):
    page = reported[1].files[-1].read_text(encoding="utf-8")
    assert page.index('class="headline"') < page.index("<img") < page.index("<table")
    assert page.index("At a glance") < page.index("Figure 10") < page.index('id="claims"')


def test_only_what_has_changed_is_drawn_again_and_what_is_deleted_goes(reported, tmp_path):
    shutil.copytree(reported[0], tmp_path, dirs_exist_ok=True)
    figures = tmp_path / "figures"
    (users_file := figures / "cpu_vs_weather.png").write_bytes(b"mine")
    before = {file: file.stat().st_ino for file in figures.iterdir()}
    sweep = Sweep("more", "instance", ["library/typeB-15x30"], methods=["paths"])
    run_sweep(sweep, tmp_path, executor=JoblibExecutor(1))
    (figures / "survival.pdf").write_bytes(b"damaged")
    added = set(write_report(tmp_path).files) - set(before)
    assert {figures / "more_gaps.png", tmp_path / "tables" / "more_gaps.csv"} < added
    changed = {file.stem for file, inode in before.items() if file.stat().st_ino != inode}
    assert changed == {"survival"}

    shutil.rmtree(tmp_path / "more")
    write_report(tmp_path)
    assert set(figures.iterdir()) == set(before) and users_file.read_bytes() == b"mine"
    assert not list(tmp_path.glob("tables/more*"))


def test_a_folder_without_runs_is_refused_and_left_alone(tmp_path):
    with pytest.raises(InputError, match="no stored runs"):
        write_report(tmp_path)
    assert not list(tmp_path.iterdir())
