"""Writes a plan's folder: the page, the workbook, and the files from which it can be checked."""

from base64 import b64encode
from collections.abc import Iterable, Mapping, Sequence
from hashlib import sha256
from pathlib import Path

from vnfr_bench.instances import Reading, write_atomically, write_instance, write_plan
from vnfr_bench.instances.files.xlsx import Tab, write_workbook
from vnfr_bench.problem import Instance, Result
from vnfr_bench.problem.errors import require_type
from vnfr_bench.report.page import AVAILABILITY_FILE, BUDGETS_FILE, PLAN_FILES, Report, render
from vnfr_bench.report.plans import assumptions, budgets, csv_files, script, sheets, wording
from vnfr_bench.report.plans.answers import Answer, answers
from vnfr_bench.report.plans.facts import Facts, gather
from vnfr_bench.report.plans.map.page_data import map_data
from vnfr_bench.report.plans.outlook import Outlook, audit_of, availability_beside
from vnfr_bench.report.plans.verdict import verdict
from vnfr_bench.report.replacing import replacing
from vnfr_bench.version import __version__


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
        folder: Where the files go. They replace an earlier plan's all at once.
        today: The result of ``solve`` with ``budget=0``, to say how safe the network is today.
            Where ``result`` has a baseline, today is that.
        curve: The points of ``budget_curve``, to draw them and write ``budgets.csv``.
    """
    reading = source if isinstance(source, Reading) else Reading(source)
    instance = reading.instance
    require_type("source", instance, Instance, "read_instance or inspect_instance")
    require_type("result", result, Result, "solve")
    facts = gather(reading, result)
    audit = audit_of(instance, result, today)
    found = availability_beside(instance, result, audit) if facts.has_availability else None
    return write_facts(facts, Outlook(audit, tuple(curve), found), folder)


def write_facts(facts: Facts, outlook: Outlook, folder: str | Path) -> Report:
    """The files replace those of an earlier plan all at once."""
    folder = Path(folder)
    instance_file, plan_file, book, page = PLAN_FILES
    extras = {}
    if outlook.curve:
        extras[BUDGETS_FILE] = csv_files.budgets(outlook.curve)
    if outlook.availability:
        extras[AVAILABILITY_FILE] = csv_files.availability(outlook.availability)
    names = [instance_file, plan_file, book, *extras, page]
    # An earlier plan's file must not pass for this one's.
    stale = [
        name
        for name in (BUDGETS_FILE, AVAILABILITY_FILE)
        if name not in extras and csv_files.is_own(folder / name)
    ]
    tables = sheets.tables(facts, outlook)
    said = answers(facts, outlook)
    workbook = (
        sheets.summary(facts, outlook, said),
        *tables.values(),
        sheets.assumptions(facts, outlook),
    )
    with replacing(folder, names, stale) as draft:
        write_instance(facts.reading.instance, draft / instance_file)
        write_plan(facts.result, draft / plan_file)
        write_atomically(draft / page, _page(facts, outlook, tables, said))
        write_workbook(workbook, draft / book)
        for name, text in extras.items():
            write_atomically(draft / name, text)
    return Report(tuple(folder / name for name in names), ())


def _page(facts: Facts, outlook: Outlook, tables: Mapping[str, Tab], said: Sequence[Answer]) -> str:
    source = script.source()
    return render(
        "plans/page.html.j2",
        facts=facts,
        outlook=outlook,
        tables=tables,
        answers=said,
        chart=budgets.chart(outlook.curve, facts.result),
        wording=wording,
        assumptions=assumptions,
        verdict=verdict(facts, outlook),
        data=map_data(facts),
        script=source,
        script_hash=b64encode(sha256(source.encode()).digest()).decode(),
        version=__version__,
    )
