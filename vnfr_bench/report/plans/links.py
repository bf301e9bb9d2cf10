"""The table of the worst load on each link."""

from vnfr_bench.instances.files.tab import Column, Tab
from vnfr_bench.problem import Hop, link_of
from vnfr_bench.problem.instance import arc_traffic
from vnfr_bench.problem.plan import modules_by_link
from vnfr_bench.report.plans.cells import tab
from vnfr_bench.report.plans.facts import Facts, metered


def link_loads(facts: Facts) -> Tab:
    """The fullest first."""
    today = facts.reading.instance
    modules = modules_by_link(facts.result.plan.upgrades)
    added = {link: count * today.upgrade[link].bandwidth for link, count in modules.items()}
    if facts.result.max_utilisation == 1:
        return _against_what_is_free(facts, added)
    return _against_the_limit(facts, added)


def _against_what_is_free(facts: Facts, added: dict[Hop, float]) -> Tab:
    """Each direction that a backup loads."""
    rows = []
    for hop, (load, event) in facts.worst.items():
        name = facts.instance.link_name(hop, " → ")
        free = facts.bandwidth[hop]
        sizes = round(free, 9), added.get(link_of(hop)), round(load, 9)
        rows.append((name, *sizes, load / free if free else None, event.name))
    rows.sort(key=lambda row: (-(row[-2] or 0), row[0]))
    columns: dict[str | Column, bool] = {
        "Link": True,
        "Free for backups (Mbit/s)": True,
        "Of which new modules": bool(added),
        "Worst backup load (Mbit/s)": True,
        Column("Used", "0%"): True,
        "When this fails": True,
    }
    return tab("Links", columns, rows)


def _against_the_limit(facts: Facts, added: dict[Hop, float]) -> Tab:
    """Each direction that has any traffic."""
    today = facts.reading.instance
    traffic_today = arc_traffic(today.chains)
    nominal = arc_traffic(facts.instance.chains)
    rows = []
    for hop, arc in today.arc.items():
        peak = facts.worst.get(hop)
        load = nominal.get(hop, 0) + (peak.load if peak else 0)
        if load and metered(today, hop) == hop:
            modules = added.get(link_of(hop))
            capacity = traffic_today.get(hop, 0) + arc.bandwidth + (modules or 0)
            sizes = round(capacity, 9), modules, round(load, 9)
            shares = load / capacity, facts.result.max_utilisation
            when = peak.event.name if peak else "nothing"
            rows.append((today.link_name(hop, " → "), *sizes, *shares, when))
    rows.sort(key=lambda row: (-row[4], row[0]))
    columns: dict[str | Column, bool] = {
        "Link": True,
        "Whole capacity (Mbit/s)": True,
        "Of which new modules": bool(added),
        "Worst load (Mbit/s)": True,
        Column("Used", "0%"): True,
        Column("Limit", "0.0%"): True,
        "When this fails": True,
    }
    return tab("Links", columns, rows)
