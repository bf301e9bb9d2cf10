"""What a plan buys, what it asks of each link, and what is lacking where there is no plan."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from vnfr_bench.instances.files.tab import Column, Tab
from vnfr_bench.problem import Hop, link_of
from vnfr_bench.report.plans.cells import Row, number, tab
from vnfr_bench.report.plans.facts import Facts, Peak


def costs(facts: Facts) -> dict[str, float]:
    if (cost := facts.cost) is None:
        return {}
    by_peak = facts.result.billing == "peak"
    return {
        "New instances": cost.installs,
        "Sites to open": cost.openings,
        **({"Link modules": cost.upgrades} if facts.instance.upgrades else {}),
        "Capacity to reserve" if by_peak else "Backup bandwidth": cost.routing,
    }


def bill_of_materials(facts: Facts) -> Tab:
    """Its costs add up to the plan's."""
    each, cost = facts.priced("Each"), Column(facts.priced("Cost"), "#,##0.00")
    columns: list[str | Column] = ["Item", "Where", "Quantity", "Unit", each, cost]
    rows = [*_at_sites(facts), *_modules(facts), *_reserves(facts)]
    total = "Total", None, None, None, None, sum(costs(facts).values()), None
    return replace(
        tab("Bill of materials", [*columns, "Sized for the failure of"], rows), total=total
    )


def _at_sites(facts: Facts) -> Iterator[Row]:
    instance, plan = facts.instance, facts.result.plan
    for site in facts.opened:
        price = instance.node[site].opening_cost
        yield "Open the site", site, 1, "site", price, price, None
    for new in sorted((i for i in plan.installs if i.count), key=lambda i: (i.type, i.node)):
        function = instance.function[new.type]
        price, cause = function.cost_at(new.node), facts.worst_pools.get((new.node, new.type))
        what = f"Install {new.type} ({number(function.max_rate)} Mbit/s)"
        yield what, new.node, new.count, "instance", price, new.count * price, _cause(cause)


def _modules(facts: Facts) -> Iterator[Row]:
    for modules in (own for own in facts.result.plan.upgrades if own.count):
        offer, count = facts.instance.upgrade[link := link_of(modules.link)], modules.count
        peaks = filter(None, map(facts.worst.get, (link, link[::-1])))
        cause = _cause(max(peaks, key=lambda peak: peak.load, default=None))
        what = f"Add a module ({number(offer.bandwidth)} Mbit/s each way)"
        yield (
            what,
            facts.instance.link_name(link, " – "),
            count,
            "module",
            offer.cost,
            count * offer.cost,
            cause,
        )


def _reserves(facts: Facts) -> Iterator[Row]:
    """Under ``billing=route`` every backup pays for the link, so the reserve has no one price."""
    routed: dict[Hop, float] = defaultdict(float)
    by_peak = facts.result.billing == "peak"
    for backup in () if by_peak else facts.result.plan.backups:
        for hop in backup.hops:
            routed[hop] += facts.instance.chain[backup.chain].rate
    for hop in sorted(facts.reserved, key=lambda hop: (link_of(hop), hop)):
        load, price = facts.reserved[hop], facts.instance.arc[hop].unit_cost
        bill = (price, load * price) if by_peak else (None, routed[hop] * price)
        cause = _cause(facts.worst.get(hop))
        yield (
            "Reserve capacity",
            facts.instance.link_name(hop, " → "),
            round(load, 9),
            "Mbit/s",
            *bill,
            cause,
        )


def _cause(peak: Peak | None) -> str | None:
    return peak.event.name if peak else None


def links(facts: Facts) -> Tab:
    """Each direction that a backup loads, the fullest first."""
    rows, added = [], defaultdict[Hop, float](float)
    for modules in facts.result.plan.upgrades:
        link = link_of(modules.link)
        added[link] += modules.count * facts.instance.upgrade[link].bandwidth
    for hop, (load, event) in facts.worst.items():
        name, free = facts.instance.link_name(hop, " → "), facts.bandwidth[hop]
        sizes = round(free, 9), added.get(link_of(hop)), round(load, 9)
        rows.append((name, *sizes, load / free if free else None, event.name))
    rows.sort(key=lambda row: (-(row[-2] or 0), row[0]))
    columns: dict[str | Column, bool] = {
        "Link": True,
        "Free for backups (Mbit/s)": True,
        "Of which new modules": bool(facts.result.plan.upgrades),
        "Worst backup load (Mbit/s)": True,
        Column("Used", "0%"): True,
        "When this fails": True,
    }
    return tab("Links", columns, rows)


def capacity_to_add(facts: Facts) -> Tab:
    diagnosis = facts.result.diagnosis
    rows = [
        (_place(facts, lack.where), what, lack.has, lack.more)
        for lack in (diagnosis.lacks if diagnosis else ())
        for what in ["bandwidth for backups (Mbit/s)" if lack.where[1:] else "slots"]
    ]
    return tab("Capacity to add", ("Where", "What", "It has", "Add"), rows)


def _place(facts: Facts, where: tuple[str, ...]) -> str:
    return facts.instance.link_name((where[0], where[1]), " to ") if where[1:] else where[0]
