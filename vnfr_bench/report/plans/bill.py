"""The tables of what a plan buys, and of the capacity that is lacking where there is no plan."""

from dataclasses import astuple, replace

from vnfr_bench.instances.files.tab import Column, Tab
from vnfr_bench.problem.network import SLOTS
from vnfr_bench.problem.result import Lack
from vnfr_bench.report.plans.cells import tab
from vnfr_bench.report.plans.facts import Facts
from vnfr_bench.report.plans.purchases import IDLE, IN_PLACE, NEW, bill_lines

_BY_STATUS = NEW, IDLE, IN_PLACE


def costs(facts: Facts) -> dict[str, float]:
    if (cost := facts.cost) is None:
        return {}
    by_peak = facts.result.billing == "peak"
    return {
        "New instances": cost.installs,
        "Sites to open": cost.openings,
        **({"Link modules": cost.upgrades} if facts.instance.upgrades else {}),
        **({"Moves": cost.moves} if facts.moves else {}),
        "Capacity to reserve" if by_peak else "Backup bandwidth": cost.routing,
    }


def bills(facts: Facts) -> tuple[Tab, Tab]:
    """The bill, whose costs add up to the plan's; and what must be done but costs nothing."""
    assert facts.cost
    lines = sorted(bill_lines(facts), key=lambda line: _BY_STATUS.index(line.status))
    is_revision = facts.baseline is not None
    columns: dict[str | Column, bool] = {
        **dict.fromkeys(["Item", "Where", "Quantity", "Unit", facts.priced("Each")], True),
        Column(facts.priced("Cost"), "#,##0.00"): True,
        "Status": is_revision,
        Column(facts.priced("Added cost"), "#,##0.00"): is_revision,
        "Why it is bought": True,
        "Chains that fill it": True,
    }
    rows = [astuple(line) for line in lines if line.cost]
    added = (None, facts.cost.added) if is_revision else ()
    total = "Total", None, None, None, None, facts.cost.total, *added, None, None

    free = [
        (line.item, line.where, line.quantity, line.unit, line.status, line.why, line.chains)
        for line in lines
        if not line.cost
    ]
    headings = dict.fromkeys(["Item", "Where", "Quantity", "Unit"], True) | {"Status": is_revision}
    headings |= {"Why it is needed": True, "Chains that fill it": True}
    return (
        replace(tab("Bill of materials", columns, rows), total=total),
        tab("Free of charge", headings, free),
    )


def capacity_to_add(facts: Facts) -> Tab:
    diagnosis = facts.result.diagnosis
    rows = [
        (_place(facts, lack.where), _lacking(lack), lack.has, lack.more)
        for lack in (diagnosis.lacks if diagnosis else ())
    ]
    return tab("Capacity to add", ("Where", "What", "It has", "Add"), rows)


def _lacking(lack: Lack) -> str:
    is_link = len(lack.where) == 2
    return "bandwidth for backups (Mbit/s)" if is_link else lack.resource or SLOTS


def _place(facts: Facts, where: tuple[str, ...]) -> str:
    if len(where) == 2:
        return facts.instance.link_name((where[0], where[1]), " to ")
    return where[0]
