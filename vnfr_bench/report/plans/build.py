"""A plan for colleagues: one page, a workbook, and the files from which it can be checked."""

from base64 import b64encode
from hashlib import sha256
from pathlib import Path

from vnfr_bench.instances import Reading, write_atomically, write_instance, write_plan
from vnfr_bench.instances.files.xlsx import write_workbook
from vnfr_bench.problem import Instance, Result, link_of
from vnfr_bench.problem.errors import require_type
from vnfr_bench.problem.numbers import counted
from vnfr_bench.report.page import PLAN_FILES, Report, render
from vnfr_bench.report.plans import wording
from vnfr_bench.report.plans.facts import Facts, gather
from vnfr_bench.report.plans.map_data import map_data
from vnfr_bench.report.plans.tabs import Tabs
from vnfr_bench.version import __version__

_SCRIPTS = ("map.js", "panel.js", "loads.js", "views.js", "explorer.js")


def write_plan_report(source: Instance | Reading, result: Result, folder: str | Path) -> Report:
    """Write ``instance.json``, ``plan.json``, ``plan.xlsx`` and ``report.html``, for any status.

    With a ``Reading`` from ``inspect_instance``, the report also lists its assumptions.
    """
    reading = source if isinstance(source, Reading) else Reading(source)
    require_type("source", reading.instance, Instance, "read_instance or inspect_instance")
    require_type("result", result, Result, "solve")
    return write_facts(gather(reading.instance, result), reading, folder)


def write_facts(facts: Facts, reading: Reading, folder: str | Path) -> Report:
    tabs = Tabs(facts, reading)
    instance_file, plan_file, workbook, page = files = [Path(folder, name) for name in PLAN_FILES]
    write_instance(reading.instance, instance_file)
    write_plan(facts.result, plan_file)
    write_atomically(page, _page(facts, tabs, reading))  # first, as the workbook may be open

    of_plan = (
        [tabs.installs(), tabs.runbook(), tabs.backups(), tabs.links()] if facts.has_plan else []
    )
    findings = [tab for tab in (tabs.capacity(), tabs.unprotected()) if tab.rows]
    sheets = [tabs.summary(), *of_plan, tabs.single_points(), *findings, tabs.assumptions()]
    write_workbook(sheets, workbook)
    return Report(tuple(files), ())


def _page(facts: Facts, tabs: Tabs, reading: Reading) -> str:
    instance = facts.instance
    script = "".join(Path(__file__).with_name(name).read_text("utf-8") for name in _SCRIPTS)
    sizes = {
        "site": len(instance.nodes),
        "link": len(set(map(link_of, instance.arc))),
        "chain": len(instance.chains),
    }
    return render(
        "plans/page.html.j2",
        name=instance.name,
        sizes=", ".join(counted(count, noun) for noun, count in sizes.items()),
        has_plan=facts.has_plan,
        facts=facts,
        result=facts.result,
        wording=wording,
        verdict=wording.verdict(facts),
        tabs=tabs,
        reading=reading,
        data=map_data(facts),
        script=script,
        script_hash=b64encode(sha256(script.encode()).digest()).decode(),
        version=__version__,
    )
