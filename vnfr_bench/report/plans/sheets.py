"""Chooses a plan's tables, and makes the two sheets that only the workbook has."""

from collections.abc import Sequence

from vnfr_bench.instances.files.tab import Tab
from vnfr_bench.report.plans import bill, budgets, changes, exposure, moves, uptime, wording
from vnfr_bench.report.plans.answers import Answer
from vnfr_bench.report.plans.assumptions import ground_rules
from vnfr_bench.report.plans.cells import Row, tab
from vnfr_bench.report.plans.facts import Facts
from vnfr_bench.report.plans.links import link_loads
from vnfr_bench.report.plans.outlook import Outlook
from vnfr_bench.report.plans.runbook import over_limit, runbook_and_backups
from vnfr_bench.report.plans.sites import room_left
from vnfr_bench.report.plans.verdict import verdict

_MOST_RUN_TOGETHER = 15


def tables(facts: Facts, outlook: Outlook) -> dict[str, Tab]:
    """The tables that both the page and the workbook show, by title. Empty ones are left out."""
    if facts.has_plan:
        found = [moves.table(facts), *bill.bills(facts), room_left(facts)]
    else:
        found = [bill.capacity_to_add(facts)]
    found += changes.tables(facts)
    found.append(budgets.steps(facts, outlook.curve))
    found.append(exposure.worst_failures(facts, outlook.today.findings if outlook.today else None))
    found += exposure.unprotected(facts), exposure.single_points(facts)
    if known := outlook.availability:
        found += (
            uptime.by_chain(facts, known, outlook.today is not None),
            uptime.costliest(facts, known),
        )
    if facts.has_plan:
        found += link_loads(facts), over_limit(facts), *runbook_and_backups(facts)
    return {table.title: table for table in found if table.rows}


def summary(facts: Facts, outlook: Outlook, answers: Sequence[Answer]) -> Tab:
    found = verdict(facts, outlook)
    rows: list[Row] = [("Verdict", found.headline, found.explanation)]
    if facts.scheme_advice:
        rows.append(("Another scheme", str(facts.scheme_advice), wording.advised_command(facts)))
    rows += (("Check the input", None, doubt) for doubt in facts.reading.doubts)
    rows += ((answer.question, answer.short, answer.text) for answer in answers)
    if facts.cost:
        costs = {"Total cost": facts.cost.total} | bill.costs(facts)
        costs |= {"Added cost": facts.cost.added} if facts.baseline else {}
        if facts.moves and facts.result.unmoved_cost is not None:
            costs["Best cost found with nothing moved"] = facts.result.unmoved_cost
        rows += ((facts.priced(name), round(cost, 9), None) for name, cost in costs.items())
        rows.append(("Loss", round(facts.findings.loss, 9), f"{wording.LOSS}."))
    rows += ("Network", facts.instance.name, None), ("Status", facts.result.status, None)
    return tab("Summary", ("What", "Value", "In detail"), rows)


def assumptions(facts: Facts, outlook: Outlook) -> Tab:
    """The cases of an assumption are run together, to save paper."""
    rows: list[Row] = [(rule, None) for rule in ground_rules(facts, outlook)]
    for assumed in facts.reading.assumptions:
        cases = assumed.details
        step = _MOST_RUN_TOGETHER
        rows += (
            (assumed.summary, "; ".join(cases[at : at + step]))
            for at in range(0, len(cases) or 1, step)
        )
    return tab("Assumptions", ("Assumption", "For"), rows)
