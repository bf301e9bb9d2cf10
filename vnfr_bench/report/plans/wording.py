"""A plan in the words of a planner who has not read the paper."""

import re
import shlex
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import groupby

from vnfr_bench.problem import Availability, Chain, Instance, Replay, Scheme
from vnfr_bench.problem.analysis.availability import MINUTES_A_YEAR
from vnfr_bench.problem.analysis.findings import Cause
from vnfr_bench.problem.numbers import counted, show
from vnfr_bench.problem.reasons import ReasonKind
from vnfr_bench.report.plans.cells import number
from vnfr_bench.report.plans.events import Detour, Event
from vnfr_bench.report.plans.facts import Facts
from vnfr_bench.report.plans.outlook import Outlook
from vnfr_bench.report.plans.rescue import kept_keys

_Names = tuple[str, ...]
_MOST_PHRASES = 20_000
"""That are remembered. The many backups of a large plan are told in the same few."""

CAUSES: dict[Cause, str] = {
    "no section answers it": "no backup bypasses this failure; scheme=segment would",
    "no backup": "it has no backup there",
    "broken route": "its backup route is broken",
    "host not on the route": "its backup route misses the backup site; rules=strict would not",
    "host is the nominal host": "its backup is at the same site",
    "route too slow": "its backup route is too slow",
    "route crosses the failure": "its backup route crosses the failure; rules=strict would not",
    "arc overloaded": "a link of its backup is overloaded; protection=scenario prevents that",
    "function overloaded": "a backup function is overloaded; protection=scenario prevents that",
    "too few instances left": "the instances that are left cannot carry it, and its backup has no "
    "room; scheme=failure plans for that",
}
_NO_ONE_ROUTE = "no one route avoids all its failures"
_NO_SITE = "no site has room for a function"
_IN_SHORT: dict[ReasonKind | None, str] = {
    "budget": "the budget runs out",
    "capacity": "the capacity runs out",
    "unfinished": "the search stopped too soon",
    "weight": "a weight of 0",
    "latency": "every way round is too slow",
    "bandwidth": "no way round has the bandwidth",
    "slot": _NO_SITE,
    "slots_together": _NO_SITE,
    "bridge": _NO_ONE_ROUTE,
    "cut_node": _NO_ONE_ROUTE,
    "nominal_arc": _NO_ONE_ROUTE,
    "nominal_path": _NO_ONE_ROUTE,
    "shared_risk": _NO_ONE_ROUTE,
}
LOSS = (
    "A plan’s loss is the traffic that goes down, in Mbit/s, times each chain’s weight, added up "
    "over all single failures. It leaves out what no plan can cover"
)
_LETTERS = "\u0590-\u08ff\ufb1d-\ufdff\ufe70-\ufefc"
_RIGHT_TO_LEFT = re.compile(f"[{_LETTERS}]+(?: [{_LETTERS}]+)*")
_SCHEMES = {
    "segment": "Each chain is cut into the shortest stretches that one failure cannot straddle. "
    "Each has a backup route, and another site for each of its functions. One stretch switches at "
    "a time, and the rest of the chain stays where it is",
    "chain": "Each chain has one backup route from end to end, with another site for each function",
    "function": "Each function has a backup site and route of its own, which cannot cover a site "
    "that runs two functions of a chain in a row",
    "failure": "Each chain has a backup for each failure that touches it, and one backup may serve "
    "several. It avoids only what has failed, and a function may stay where it is",
}
_BILLINGS = {
    "route": "each backup’s rate times the unit_cost of every link on its route",
    "peak": "the capacity to reserve on each link times its unit_cost",
}
_PROTECTIONS = {
    "scenario": "Backups share capacity unless one failure calls on them together",
    "dedicated": "Capacity is reserved as if all backups ran at once",
    "shared": "Capacity is reserved for one backup at a time, so a failure can overload it",
}


def exposed(findings: Replay) -> str:
    return f"{len(findings.chains_down):,} of {counted(findings.chains, 'chain')}"


def rescue_command(facts: Facts) -> str:
    """To be run in the report's folder."""
    keys = shlex.join(["scheme=failure", *kept_keys(facts.result)])
    return f"python -m vnfr_bench task=plan instance=instance.json {keys} out=by-failure"


def traffic(growth: float = 1, years: float = 0) -> str:
    """As in "today’s traffic", or "1.5 times the traffic in 3 years"."""
    times = f"{number(growth)} times " * (growth != 1)
    if not years:
        return f"{times}today’s traffic"
    return f"{times}the traffic in {number(years)} year{'s' * (years != 1)}"


def unused_ends(instance: Instance, scheme: Scheme, findings: Replay) -> str:
    """What a fixed scheme leaves aside; empty if no chain has other ends."""
    if scheme == "failure" or not instance.has_several_ends:
        return ""
    text = f"Under scheme={scheme}, a backup keeps to the ends of its chain’s path."
    spared = {f.chain for f in findings.fatal if f.failure not in instance.fatal[f.chain]}
    if not spared:
        return f"{text} Only scheme=failure uses other sources and destinations."
    return (
        f"{text} Under scheme=failure, other sources and destinations give "
        f"{counted(len(spared), 'chain')} a way round a failure that is fatal here."
    )


def size(instance: Instance) -> str:
    kinds = Counter(failure.kind for failure in instance.failures)
    sizes = {"site": kinds["node"], "link": kinds["link"] + kinds["circuit"]}
    return ", ".join(
        counted(n, noun) for noun, n in (sizes | {"chain": len(instance.chains)}).items()
    )


def availability_rule(facts: Facts, found: Availability) -> str:
    nouns = {"node": "site", "circuit": "link"}
    every, known = (
        Counter(nouns.get(failure.kind, failure.kind) for failure in own)
        for own in (facts.instance.failures, facts.instance.unavailability)
    )
    counts = listed([f"{known[noun]:,} of {counted(count, noun)}" for noun, count in every.items()])
    return (
        f"Availability rests on the figures for {counts}, which fail independently. The others, "
        "and instances, are taken never to fail, and switching to take no time. Every state with "
        "one or two down was replayed: under one, as the runbook says, and under two, with any of "
        "a chain’s backups that is whole and has room. Three or more are down for "
        f"{number(found.beyond * MINUTES_A_YEAR)} minutes a year, the width of each interval."
    )


def ground_rules(facts: Facts, outlook: Outlook) -> list[str]:
    result = facts.result
    if facts.is_fixed:
        failing = "one function of one chain, or one instance that chains share"
        own = [
            "A backup is fixed: one route must avoid every failure that calls on it. Where there "
            "is no such route there is no backup, even if each failure alone has a way round.",
            "Today’s chains are not moved, and the capacity that they use is not freed by a "
            "failure.",
            "The loss of a shared instance is tried, but not planned for.",
            *filter(None, [unused_ends(facts.instance, result.scheme, facts.findings)]),
        ]
    else:
        failing = "or one instance of a function at a site"
        own = [
            "Only the chains that a failure touches may switch. The capacity that they leave is "
            "free for backups, also where they go down.",
            "When an instance is lost, its chains may stay on those that are left at its site.",
            *_choices(facts),
        ]
    bought = "the new instances, the sites to open, " + "the modules, " * bool(result.plan.upgrades)
    bought += "the moves, " * bool(facts.moves)
    return [
        f"One thing fails at a time: a site, a link, a shared risk, {failing}.",
        f"{_SCHEMES[result.scheme]} (scheme={result.scheme}).",
        *own,
        f"{_PROTECTIONS[result.protection]} (protection={result.protection}).",
        *["Backup routes keep to the paper’s weaker rules (rules=paper)."]
        * (result.rules == "paper"),
        f"The cost is {bought}and {_BILLINGS[result.billing]} (billing={result.billing}).",
        *_operators_rules(facts),
        f"{LOSS}.",
        *_growth_rules(facts),
        *([availability_rule(facts, outlook.availability)] if outlook.availability else []),
    ]


def _choices(facts: Facts) -> Iterator[str]:
    if facts.instance.has_several_ends:
        yield (
            "A backup may start at any of its chain’s sources, and end at any of its destinations. "
            "A failure is beyond any plan only if it leaves no way between any two of those."
        )
    if facts.may_move or facts.moves:
        yield (
            "A chain with a move_cost may be moved for good, at that price. Failures are tried "
            "where it then runs. The instances that it leaves stay, and nothing is refunded. "
            f"A figure that says “today” is from before the {'new ' * bool(facts.baseline)}moves."
        )


def _growth_rules(facts: Facts) -> Iterator[str]:
    result = facts.result
    if result.years:
        yield (
            f"The rates are {traffic(result.growth, result.years)}, with each chain’s own "
            "yearly_growth compounded, but where a figure says “today”."
        )
    elif result.growth != 1:
        factor = number(result.growth)
        yield f"Every rate is {factor} times today’s, but where a figure says “today”."


def _operators_rules(facts: Facts) -> Iterator[str]:
    result = facts.result
    if result.vacate:
        yield f"Nothing is hosted at {listed(result.vacate)}, but traffic may still pass (vacate)."
    if result.max_utilisation != 1:
        yield (
            f"No link carries more than {number(100 * result.max_utilisation)}% of its capacity, "
            "with or without a failure. What is free for backups, and the headroom, count up to "
            f"there (max_utilisation={show(result.max_utilisation)})."
        )
    if result.max_backups is not None:
        yield (
            f"A chain has at most {counted(result.max_backups, 'backup')}, unless it takes more to "
            f"protect it (max_backups={result.max_backups})."
        )
    if result.baseline is not None:
        yield (
            "What the baseline bought stays, reserves included, and counts in the cost at the "
            "present prices. The plan adds the least that was found, and then changes few backups."
        )


def placed(types: Sequence[str], sites: Sequence[str]) -> str:
    """As in "nat, firewall at Lyon; ids at Paris"; empty for plain traffic."""
    runs = groupby(zip(types, sites, strict=True), key=lambda pair: pair[1])
    return "; ".join(f"{', '.join(type_ for type_, _ in run)} at {site}" for site, run in runs)


def placement(chain: Chain) -> str:
    """As in "Lille > Lyon > Nice (nat at Lyon)"."""
    path, hosts = chain.placement
    functions = placed([function.type for function in chain.functions], hosts)
    return " > ".join(path) + f" ({functions})" * bool(functions)


def moved(detour: Detour) -> str:
    """As in "nat, firewall from Lyon to Paris"; empty if no function moves."""
    return functions_moved(detour.section.types, detour.section.hosts, detour.backup.hosts)


def staying(detour: Detour) -> str:
    return functions_staying(detour.section.types, detour.section.hosts, detour.backup.hosts)


@lru_cache(_MOST_PHRASES)
def functions_moved(types: _Names, hosts: _Names, backup_hosts: _Names) -> str:
    steps = zip(types, hosts, backup_hosts, strict=True)
    runs = groupby((step for step in steps if step[1] != step[2]), key=lambda step: step[1:])
    return "; ".join(
        f"{', '.join(step[0] for step in run)} from {old} to {new}" for (old, new), run in runs
    )


@lru_cache(_MOST_PHRASES)
def functions_staying(types: _Names, hosts: _Names, backup_hosts: _Names) -> str:
    steps = zip(types, hosts, backup_hosts, strict=True)
    kept = [step for step in steps if step[1] == step[2]]
    return placed([step[0] for step in kept], [step[1] for step in kept])


def other_ends(path: Sequence[str], route: Sequence[str]) -> str:
    """As in "ends at Nice instead of Paris"; empty if the route has the ends of the path."""
    ends = ("starts", path[0], route[0]), ("ends", path[-1], route[-1])
    return listed([f"{verb} at {new} instead of {old}" for verb, old, new in ends if old != new])


def change(detour: Detour) -> str:
    """What a backup does, as the rest of a sentence about its chain."""
    moves = moved(detour)
    stays = staying(detour)
    text = f"moves {moves}" if moves else "changes its route"
    text += f", and keeps {stays}" * bool(stays)
    ends = other_ends(detour.section.path, detour.backup.route)
    return text + f"; it {ends}" * bool(ends)


def why_down(facts: Facts, event: Event, chain: str) -> str:
    """The reason for which the plan leaves this very pair out, or else the replay's cause."""
    key = facts.left_out.get((chain, event.failure))
    return (key and facts.reasons[key]) or CAUSES[event.down[chain]]


def why_in_short(facts: Facts, event: Event, chain: str) -> str:
    if (cause := event.down[chain]) != "no backup":
        return CAUSES[cause].partition(";")[0]
    key = facts.left_out.get((chain, event.failure))
    if key and facts.kinds[key] == "resource":  # only the whole reason names it
        return facts.reasons[key]
    return _IN_SHORT.get(facts.kinds[key] if key else None, "the plan has no backup for it")


def left_to_right(value: object) -> object:
    """A mark after each name in Arabic or Hebrew, or a route of such names would read backwards."""
    if isinstance(value, str) and not hasattr(value, "__html__") and not value.isascii():
        return _RIGHT_TO_LEFT.sub("\\g<0>\u200e", value)
    return value


def listed(parts: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))


def formatted(amount: float, number_format: str) -> str:
    """As a workbook would show it."""
    if not number_format.endswith("%"):
        return f"{amount:,.2f}" if number_format else number(amount)
    return f"{amount:.{len(number_format[2:-1])}%}"
