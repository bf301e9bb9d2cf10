"""An instance and a plan, in the few lines that a planner reads."""

from collections import Counter, defaultdict
from collections.abc import Sequence

from vnfr_bench.cli.terminal.printing import say, say_some, say_table, some
from vnfr_bench.methods.moves.scope import may_move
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
from vnfr_bench.problem.conditions import Conditions, capacities_at, projected, shifts
from vnfr_bench.problem.costs import billed_bandwidth, cost_of
from vnfr_bench.problem.numbers import counted, show
from vnfr_bench.problem.plan import backups_by_chain, over_limit
from vnfr_bench.problem.sites import site_uses
from vnfr_bench.report.plans.facts import metered
from vnfr_bench.report.plans.relocations import Relocation, relocations, still_to_make
from vnfr_bench.report.plans.wording import placement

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


def say_plan(
    today: Instance, plan: Plan, settings: Settings, unmoved_cost: float | None = None
) -> None:
    conditions = Conditions.of(settings)
    instance = projected(today, plan, conditions)
    peak = peak_load(instance, plan, settings.protection)
    by_peak = settings.billing == "peak"
    shift = shifts(today, plan.moves, conditions)
    billed = billed_bandwidth(instance, plan, peak if by_peak else None, shift)
    cost = cost_of(today, plan, billed, conditions)
    terms = {
        "installs": cost.installs,
        "openings": cost.openings,
        **({"modules": cost.upgrades} if instance.upgrades else {}),
        **({"moves": cost.moves} if plan.moves else {}),
        "peak bandwidth" if by_peak else "routing": cost.routing,
    }
    summed = " + ".join(f"{kind} {show(amount)}" for kind, amount in terms.items())
    say(f"Cost: {show(cost.total)} = {summed}")
    if plan.paid:
        say(f"Added cost: {show(cost.added)}, on top of {show(cost.paid)} from the baseline")
    if plan.moves:
        _say_moves(relocations(today, plan, conditions), unmoved_cost)
    elif may_move(today, settings):
        say("Moves: none")
    if conditions.vacate:
        say(f"Vacated: {some(conditions.vacate)}")
    say(f"New instances: {some(_installs(plan)) or 'none'}")
    _say_room(today, plan)
    say(f"Sites opened: {some(opened_sites(today, plan)) or 'none'}")
    if instance.upgrades:
        say(f"Modules: {some(_modules(instance, plan)) or 'none'}")
    capacity = capacities_at(today, plan, conditions)
    _say_fullest(instance, peak, capacity, settings.max_utilisation)
    _say_backups(plan, settings)
    lines = [
        f"{section_name(key)}: {rejection.reason}"
        for rejection in plan.rejected
        for key in rejection.keys
    ]
    if lines:
        say(f"Rejected: {counted(len(lines), 'section')}")
        say_some(lines, _MOST_NAMED)


def _installs(plan: Plan) -> list[str]:
    paid: Counter[tuple[str, str]] = Counter()
    for install in plan.paid.installs if plan.paid else ():
        paid[install.node, install.type] += install.count
    return [
        f"{install.count} {install.type} at {install.node}"
        + _in_place(install.count, paid[install.node, install.type])
        for install in plan.installs
        if install.count
    ]


def _modules(instance: Instance, plan: Plan) -> list[str]:
    paid: Counter[tuple[str, str]] = Counter()
    for modules in plan.paid.upgrades if plan.paid else ():
        paid[link_of(modules.link)] += modules.count
    return [
        f"{modules.count} on {instance.link_name(link_of(modules.link))}"
        + _in_place(modules.count, paid[link_of(modules.link)])
        for modules in plan.upgrades
        if modules.count
    ]


def _in_place(count: int, paid: int) -> str:
    """How many of them a baseline has bought, so that nobody buys those again."""
    if not paid:
        return ""
    return " (in place)" if paid >= count else f" ({paid} in place)"


def _say_moves(moves: Sequence[Relocation], unmoved_cost: float | None) -> None:
    headline = f"Moves: {counted(len(moves), 'chain')}"
    if unmoved_cost is not None and (new := still_to_make(moves)):
        nothing = "nothing" if len(new) == len(moves) else "nothing more"
        headline += f"; the best plan found with {nothing} moved costs {show(unmoved_cost)}"
    say(headline)
    say_some(list(map(_move_line, moves)))


def _move_line(move: Relocation) -> str:
    line = f"{move.chain}: from {placement(move.before)} to {placement(move.after)}"
    line += f", for {show(move.price)}"
    if move.is_in_place:
        return f"{line}; in place"
    return line if move.saves is None else f"{line}; saves at most {show(move.saves)}"


def _say_room(today: Instance, plan: Plan) -> None:
    """Where sites have more to run out of than slots."""
    left = defaultdict(list)
    for use in site_uses(today, (install for install in plan.installs if install.count)):
        left[use.site].append(f"{use.resource} {show(use.left)}")
    if any(today.node[site].resources for site in left):
        sites = [f"{site} ({', '.join(amounts)})" for site, amounts in left.items()]
        say(f"Left at those sites: {some(sites)}")


def _say_backups(plan: Plan, settings: Settings) -> None:
    if (limit := settings.backup_limit) is None:
        return
    over = [f"{chain} ({count})" for chain, count in over_limit(plan, limit).items()]
    if over:
        say(f"Over max_backups={limit}: {counted(len(over), 'chain')}: {some(over)}")
    else:
        most = max(backups_by_chain(plan).values(), default=0)
        say(f"Backups: no chain has more than {most}")


def _say_fullest(instance: Instance, peak: Load, capacity: Load, share: float) -> None:
    loads = [
        (load / limit if (limit := capacity.arcs[hop]) else float("inf"), load, limit, hop)
        for hop, load in peak.arcs.items()
        if metered(instance, hop) == hop
    ]
    if loads:
        within = f", against what is free within {show(100 * share)}%" * (share != 1)
        say(f"Fullest arcs{within}:")
        fullest = sorted(loads, key=lambda entry: (-entry[0], entry[3]))[:_FULLEST]
        rows = (
            (instance.link_name(hop, " -> "), f"{show(load)} of {show(limit)}", f"{used:.0%}")
            for used, load, limit, hop in fullest
        )
        say_table(rows, right=(False, True, True))
