"""An instance and a plan, in the few lines that a planner reads."""

from vnfr_bench.cli.terminal.printing import say, say_some, say_table, some
from vnfr_bench.problem import (
    Instance,
    Load,
    Plan,
    Scheme,
    Settings,
    link_of,
    opened_sites,
    peak_load,
    section_name,
)
from vnfr_bench.problem.growth import capacities_at, grown
from vnfr_bench.problem.numbers import counted, show
from vnfr_bench.problem.usage import cost_of
from vnfr_bench.report.plans.facts import metered

_FULLEST = 5
_MOST_NAMED = 25


def size_of(instance: Instance, scheme: Scheme | None = "function") -> str:
    sizes = {
        "node": len(instance.sites),
        "link": sum(failure.kind in ("link", "circuit") for failure in instance.failures),
        "chain": len(instance.chains),
        **({"section": len(instance.sections_under(scheme))} if scheme else {}),
        **({"risk": len(instance.risks)} if instance.risks else {}),
    }
    return ", ".join(counted(number, noun) for noun, number in sizes.items())


def say_plan(today: Instance, plan: Plan, settings: Settings) -> None:
    instance = grown(today, settings.growth)
    peak, by_peak = peak_load(instance, plan, settings.protection), settings.billing == "peak"
    cost = cost_of(instance, plan, peak if by_peak else None)
    terms = {
        "installs": cost.installs,
        "openings": cost.openings,
        **({"modules": cost.upgrades} if instance.upgrades else {}),
        "peak bandwidth" if by_peak else "routing": cost.routing,
    }
    say(f"Cost: {show(cost.total)} = {' + '.join(f'{t} {show(c)}' for t, c in terms.items())}")
    installs = [f"{i.count} {i.type} at {i.node}" for i in plan.installs if i.count]
    say(f"New instances: {some(installs) or 'none'}")
    say(f"Sites opened: {some(opened_sites(instance, plan)) or 'none'}")
    if instance.upgrades:
        modules = [
            f"{m.count} on {instance.link_name(link_of(m.link))}" for m in plan.upgrades if m.count
        ]
        say(f"Modules: {some(modules) or 'none'}")
    _say_fullest(instance, peak, capacities_at(today, plan, settings.growth))
    if lines := [f"{section_name(key)}: {r.reason}" for r in plan.rejected for key in r.keys]:
        say(f"Rejected: {counted(len(lines), 'section')}")
        say_some(lines, _MOST_NAMED)


def _say_fullest(instance: Instance, peak: Load, capacity: Load) -> None:
    loads = [
        (load / limit if (limit := capacity.arcs[hop]) else float("inf"), load, limit, hop)
        for hop, load in peak.arcs.items()
        if metered(instance, hop) == hop
    ]
    if loads:
        say("Fullest arcs:")
        rows = (
            (instance.link_name(hop, " -> "), f"{show(load)} of {show(limit)}", f"{share:.0%}")
            for share, load, limit, hop in sorted(loads, key=lambda e: (-e[0], e[3]))[:_FULLEST]
        )
        say_table(rows, right=(False, True, True))
