"""Phrases about chains, backups and failures, for a planner who has not read the paper."""

import re
import shlex
from collections import Counter
from collections.abc import Sequence
from functools import lru_cache
from itertools import groupby

from vnfr_bench.problem import Chain, Instance, Replay, Scheme
from vnfr_bench.problem.analysis.findings import Cause
from vnfr_bench.problem.numbers import counted
from vnfr_bench.problem.reasons import ReasonKind
from vnfr_bench.report.plans.cells import number
from vnfr_bench.report.plans.command_line import kept_keys
from vnfr_bench.report.plans.events import Detour, Event
from vnfr_bench.report.plans.facts import Facts

_Names = tuple[str, ...]
_MOST_PHRASES = 20_000
"""How many phrases are cached. The many backups of a large plan are told in the same few."""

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


def exposed(findings: Replay) -> str:
    return f"{len(findings.chains_down):,} of {counted(findings.chains, 'chain')}"


def advised_command(facts: Facts) -> str:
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
    spared = {
        fatality.chain
        for fatality in findings.fatal
        if fatality.failure not in instance.fatal[fatality.chain]
    }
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
        counted(count, noun) for noun, count in (sizes | {"chain": len(instance.chains)}).items()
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
