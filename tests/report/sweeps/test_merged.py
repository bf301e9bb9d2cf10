"""The page of a study whose runs really went wrong, on two machines."""

import re
import time
from dataclasses import replace

import pandas as pd
import pytest

import vnfr_bench as vb
from vnfr_bench.cli import main
from vnfr_bench.harness.isolation.job import Job

FAMILY = vb.Family(name="typeB", sections=3, density=0.8, function_types=2)


class Elsewhere(vb.JoblibExecutor):
    """As on a machine with another CPU."""

    def run(self, jobs):
        for index, outcome, environment in super().run(jobs):
            yield index, outcome, environment | {"machine": "far", "cpu_model": "Other <b>CPU"}


def methods():
    def frail(instance, settings, note):
        if len(instance.nodes) == 5:
            raise KeyError("<i>lost")
        time.sleep(600)

    def sound(instance, settings):
        return replace(vb.solve(instance, "dc"), stats={"status": 7})

    return [vb.Method("sound", sound), *vb.method_grid(vb.Method("frail", frail), {"note": "=1,]"})]


@pytest.fixture(scope="module")
def merged(tmp_path_factory):
    top = tmp_path_factory.mktemp("study")
    settings = vb.Settings(rules="paper", time_limit=20)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(
            Job, "hard_limit", property(lambda job: 30 if job.method_name == "sound" else 1)
        )
        for nodes, executor in ((5, vb.JoblibExecutor(1)), (6, Elsewhere(1))):
            sweep = vb.Sweep("nodes_typeB", "nodes", [nodes], FAMILY, 1, methods(), settings)
            vb.run_sweep(sweep, top / str(nodes), executor=executor)
    (top / "5/studies").mkdir()
    moves = {"case": "ring", "unmoved": 9, "unmoved_bound": 9, "moved": range(20), "bound": 0}
    pd.DataFrame(moves).to_csv(top / "5/studies/claim10_moves_runs.csv")
    words = ["task=merge", f"sources=[{top / '5'},{top / '6'}]", f"results={top / 'all'}"]
    assert main([*words, "labels={sound: 'Ours, <u>v2'}", "order=[sound]", "quality=2%"]) == 0
    return top / "all"


def test_the_page_opens_with_the_best_method(merged):
    page = (merged / "report.html").read_text(encoding="utf-8")
    first = re.search(r'class="headline">(.*?)</p>', page)[1]
    assert first.startswith("Ours, &lt;u&gt;v2 is the best of 2 methods on 2 instances: it fails")
    assert "within 2% of the best known" in first and "several machines" in first
    assert "Without a plan in time, and so failed: 1." in page
    assert not re.search("<[biu]>(CPU|lost|v2)", page)


def test_each_run_in_trouble_has_its_message_and_its_machine(merged):
    crash, hang = pd.read_csv(merged / "tables/unfinished_runs.csv").itertuples()
    assert (crash.outcome, hang.outcome) == ("error", "killed, no plan")
    assert "<i>lost" in crash.message and "was killed" in hang.message
    assert hang.machine == "Other <b>CPU (far)" != crash.machine
    assert {crash.environment, hang.environment} == set(vb.load_environments(merged))


def test_every_link_leads_somewhere(merged):
    page = (merged / "report.html").read_text(encoding="utf-8")
    links, anchors = (set(re.findall(f'{key}="([^"]+)"', page)) for key in ("href", " id"))
    assert {"nodes_typeB/runs.csv", "#fig08_cpu_vs_nodes", "#claim10_moves"} < links
    assert all(link[1:] in anchors or (merged / link).is_file() for link in links)


def test_parameters_and_stats_are_columns(merged):
    runs = vb.load_runs(merged)
    table = pd.read_csv(merged / "nodes_typeB/runs.csv")
    assert list(runs.columns) == list(table.columns)
    assert set(runs["param_note"].dropna()) == {"=1,]"}
    assert set(table["param_note"].dropna()) == {"'=1,]"}
    assert set(table["stat_status"].dropna()) == {7} and "error" in set(table["status"])
