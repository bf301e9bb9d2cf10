"""A plan for colleagues: one page, a workbook, and the files from which it can be checked."""

from base64 import b64encode
from collections.abc import Iterable, Mapping, Sequence
from hashlib import sha256
from pathlib import Path

from vnfr_bench.instances import Reading, write_atomically, write_instance, write_plan
from vnfr_bench.instances.files.xlsx import Tab, write_workbook
from vnfr_bench.problem import Instance, Result, availability
from vnfr_bench.problem.errors import require_type
from vnfr_bench.report.page import AVAILABILITY_FILE, BUDGETS_FILE, PLAN_FILES, Report, render
from vnfr_bench.report.plans import budgets, csv_files, wording, workbook
from vnfr_bench.report.plans.answers import Answer, answers
from vnfr_bench.report.plans.facts import Facts, gather
from vnfr_bench.report.plans.map_data import map_data
from vnfr_bench.report.plans.outlook import Outlook, audit_of
from vnfr_bench.version import __version__

_SCRIPTS = ("map.js", "panel.js", "loads.js", "views.js", "explorer.js")


def write_plan_report(
    source: Instance | Reading,
    result: Result,
    folder: str | Path,
    today: Result | None = None,
    curve: Iterable[tuple[float, Result]] = (),
) -> Report:
    """Write ``instance.json``, ``plan.json``, ``plan.xlsx`` and ``report.html``, for any status.

    Args:
        source: The instance. With a ``Reading`` from ``inspect_instance``, the report also lists
            its assumptions. If it has unavailabilities, ``availability.csv`` is written too.
        result: Of ``solve``.
        folder: Where the files go.
        today: The result of ``solve`` with ``budget=0``, to say how safe the network is today.
        curve: The points of ``budget_curve``, to draw them and write ``budgets.csv``.
    """
    reading = source if isinstance(source, Reading) else Reading(source)
    instance = reading.instance
    require_type("source", instance, Instance, "read_instance or inspect_instance")
    require_type("result", result, Result, "solve")
    facts, found = gather(reading, result), None
    if facts.has_availability:
        found = availability(instance, result.plan, growth=result.growth)
    return write_facts(facts, Outlook(audit_of(instance, today), tuple(curve), found), folder)


def write_facts(facts: Facts, outlook: Outlook, folder: str | Path) -> Report:
    instance_file, plan_file, book, page = files = [Path(folder, name) for name in PLAN_FILES]
    write_instance(facts.reading.instance, instance_file)
    write_plan(facts.result, plan_file)
    tables, said = workbook.tables(facts, outlook), answers(facts, outlook)
    # The page comes first, as a spreadsheet may have the others open.
    write_atomically(page, _page(facts, outlook, tables, said))
    sheets = workbook.summary(facts, said), *tables.values(), workbook.assumptions(facts, outlook)
    write_workbook(sheets, book)
    for name, text in (
        (BUDGETS_FILE, outlook.curve and csv_files.budgets(outlook.curve)),
        (AVAILABILITY_FILE, outlook.availability and csv_files.availability(outlook.availability)),
    ):
        if text:
            files.insert(-1, Path(folder, name))
            write_atomically(files[-2], text)
        else:
            csv_files.remove_own(Path(folder, name))
    return Report(tuple(files), ())


def _page(facts: Facts, outlook: Outlook, tables: Mapping[str, Tab], said: Sequence[Answer]) -> str:
    script = "".join(Path(__file__).with_name(name).read_text("utf-8") for name in _SCRIPTS)
    return render(
        "plans/page.html.j2",
        facts=facts,
        outlook=outlook,
        tables=tables,
        answers=said,
        chart=budgets.chart(outlook.curve, facts.result),
        wording=wording,
        data=map_data(facts),
        script=script,
        script_hash=b64encode(sha256(script.encode()).digest()).decode(),
        version=__version__,
    )
