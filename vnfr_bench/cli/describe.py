"""A plan and its replay, in the few lines that a planner reads."""

from collections import Counter, defaultdict

from vnfr_bench.cli.terminal import count, say, say_some, say_table, some
from vnfr_bench.problem import (
    Instance,
    Loss,
    Plan,
    Protection,
    Replay,
    SectionKey,
    link_of,
    opened_sites,
    peak_load,
    section_name,
)
from vnfr_bench.problem.numbers import show
from vnfr_bench.problem.usage import cost_of

_FULLEST = 5
_MOST_NAMED = 25


def size_of(instance: Instance) -> str:
    sizes = {
        "node": len(instance.nodes),
        "link": len(set(map(link_of, instance.arc))),
        "chain": len(instance.chains),
        "section": len(instance.sections),
    }
    return ", ".join(count(number, noun) for noun, number in sizes.items())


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
        say(f"Rejected: {count(len(plan.rejected), 'section')}")
        say_some([f"{section_name(r.key)}: {r.reason}" for r in plan.rejected], _MOST_NAMED)


def say_replay(findings: Replay) -> None:
    failures = count(findings.failures, "single failure")
    lost: dict[SectionKey, list[Loss]] = defaultdict(list)
    for loss in findings.losses:
        lost[loss.section].append(loss)
    if findings.survives:
        say(f"Replay: the plan survives all {failures}")
    else:
        causes = Counter(losses[0].cause for losses in lost.values())
        tally = ", ".join(f"{cause}: {number}" for cause, number in causes.most_common())
        say(f"Replay: {count(len(lost), 'section')} lost under {failures} ({tally})")
        say_some([_first_of(losses) for losses in lost.values()])
    exposed = Counter(node for nodes in findings.exposed.values() for node in nodes)
    if exposed:
        names = [f"{node} ({count(chains, 'chain')})" for node, chains in exposed.most_common()]
        say(f"Exposed nodes, which no plan covers: {some(names)}")


def _first_of(losses: list[Loss]) -> str:
    others = len(losses) - 1
    return f"{losses[0]}; also under {count(others, 'other failure')}" if others else str(losses[0])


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
