"""An instance and a plan, in the few lines that a planner reads."""

from vnfr_bench.cli.terminal import say, say_some, say_table, some
from vnfr_bench.problem import (
    Instance,
    Plan,
    Protection,
    Scheme,
    link_of,
    opened_sites,
    peak_load,
    section_name,
)
from vnfr_bench.problem.numbers import counted, show
from vnfr_bench.problem.usage import cost_of

_FULLEST = 5
_MOST_NAMED = 25


def size_of(instance: Instance, scheme: Scheme | None = "function") -> str:
    sizes = {
        "node": len(instance.nodes),
        "link": len(set(map(link_of, instance.arc))),
        "chain": len(instance.chains),
        **({"section": len(instance.sections_under(scheme))} if scheme else {}),
        **({"risk": len(instance.risks)} if instance.risks else {}),
    }
    return ", ".join(counted(number, noun) for noun, number in sizes.items())


def say_plan(instance: Instance, plan: Plan, protection: Protection) -> None:
    cost = cost_of(instance, plan)
    say(
        f"Cost: {show(cost.total)} = installs {show(cost.installs)} "
        f"+ openings {show(cost.openings)} + routing {show(cost.routing)}"
    )
    installs = [f"{i.count} {i.type} at {i.node}" for i in plan.installs if i.count]
    say(f"New instances: {some(installs) or 'none'}")
    say(f"Sites opened: {some(opened_sites(instance, plan)) or 'none'}")
    _say_fullest(instance, plan, protection)
    if plan.rejected:
        say(f"Rejected: {counted(len(plan.rejected), 'section')}")
        say_some([f"{section_name(r.key)}: {r.reason}" for r in plan.rejected], _MOST_NAMED)


def _say_fullest(instance: Instance, plan: Plan, protection: Protection) -> None:
    loads = [
        (load / limit if (limit := instance.arc[hop].bandwidth) else float("inf"), load, limit, hop)
        for hop, load in peak_load(instance, plan, protection).arcs.items()
    ]
    if loads:
        say("Fullest arcs:")
        rows = (
            (" -> ".join(hop), f"{show(load)} of {show(limit)}", f"{share:.0%}")
            for share, load, limit, hop in sorted(loads, key=lambda e: (-e[0], e[3]))[:_FULLEST]
        )
        say_table(rows, right=(False, True, True))
