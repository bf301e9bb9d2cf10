"""A plan in the words of a planner who has not read the paper."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Literal

from vnfr_bench.problem import Result
from vnfr_bench.problem.analysis.findings import Cause
from vnfr_bench.problem.numbers import counted
from vnfr_bench.report.plans.facts import Detour, Event, Facts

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
RESCUE = "python -m vnfr_bench task=plan instance=instance.json scheme=failure out=by-failure"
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


@dataclass(frozen=True)
class Verdict:
    tone: Literal["good", "mixed", "bad"]
    headline: str
    explanation: str


def verdict(facts: Facts) -> Verdict:
    result, findings = facts.result, facts.findings
    if result.status == "infeasible":
        if result.diagnosis and result.diagnosis.lacks:
            cure = "The backups do not all fit. With the capacity under “Capacity to add”, they do."
        elif facts.reasons and "cannot be protected" in "".join(result.messages[:1]):
            cure = "Some chains cannot be protected; unprotectable=skip plans for the others."
        else:
            cure = _sentences(result.messages)
        return Verdict("bad", "No plan protects all chains on this network.", cure)
    if result.status == "timeout":
        cure = "That does not show that there is none. Run it again with a higher time_limit."
        return Verdict("bad", "No plan was found in the time allowed.", cure)
    if result.status == "error":
        return Verdict("bad", "The run failed, so there is no plan.", _sentences(result.messages))

    beyond = ""
    if fatal := [event for event in facts.events if event.fatal]:
        midway = sum(any(not is_at_end(facts, e, chain) for chain in e.fatal) for e in fatal)
        cuts = f", and {midway:,} cut a chain’s only way, which takes a new link" * bool(midway)
        ends = f"{len(fatal) - midway:,} hit" if midway else "they hit"
        beyond = (
            f" Under {len(fatal):,} of them some chain goes down whatever the plan: {ends} a "
            f"chain’s own source or destination{cuts}."
        )
        if midway == len(fatal):
            beyond = f" Under {midway:,} of them a chain loses its only way, whatever the plan."
    kinds = ["site", "link", *["shared risk"] * bool(facts.instance.risks)]
    kinds += ["function of a chain"] * any(event.crashed for event in facts.events)
    tried = f"Each of {counted(findings.tried, 'failure')} was tried in turn: every "
    tried += f"{', '.join(kinds[:-1])} and {kinds[-1]}"
    if findings.lost_instances:
        tried += f", and the loss of one instance from {counted(findings.lost_instances, 'pool')}"
        tried += " (a function at a site)"
    tried += f".{beyond}"
    if findings.survives:
        headline = "Every chain survives every single failure that a plan can cover."
        if cut_off := _cut_off(facts):
            headline += f" But {counted(len(cut_off), 'chain')} can be cut off whatever the plan."
        return Verdict("mixed" if cut_off else "good", headline, tried)
    down = f"{len(findings.chains_down):,} of {counted(findings.chains, 'chain')}"
    return Verdict("mixed", f"A single failure can still take down {down}.", tried)


def _cut_off(facts: Facts) -> set[str]:
    """The chains with a fatal failure other than that of one of their own two sites."""
    return {
        chain
        for event in facts.events
        for chain in event.fatal
        if event.failure.kind != "node" or not is_at_end(facts, event, chain)
    }


def optimality(result: Result) -> str:
    if result.status == "partial" and not result.plan.backups and not result.plan.installs:
        return "Nothing is spent, because no chain could be given a backup."
    scope = "the same chains" if result.status == "partial" else "these chains"
    rival = f"plan that gives {scope} fixed backups"
    if result.scheme == "failure":
        rival = f"plan that gets {scope} round the same failures"
    if result.gap == 0:
        return f"Proved optimal: no {rival} costs less."
    if result.gap is None or result.bound is None:
        return "It is not known how far this is from the cheapest plan."
    more = " A higher time_limit may narrow that." * result.hit_limit
    return (
        f"At most {result.gap:.2%} above optimal: no {rival} costs "
        f"less than {number(result.bound)}.{more}"
    )


def ground_rules(facts: Facts) -> list[str]:
    result = facts.result
    if facts.is_fixed:
        failing = "one function of one chain, or one instance that chains share"
        own = [
            "A backup is fixed: one route must avoid every failure that calls on it. Where there "
            "is no such route there is no backup, even if each failure alone has a way round.",
            "Today’s chains are not moved, and the capacity that they use is not freed by a "
            "failure.",
            "The loss of a shared instance is tried, but not planned for.",
        ]
    else:
        failing = "or one instance of a function at a site"
        own = [
            "Only the chains that a failure touches may move. The capacity that they leave is free "
            "for backups, also where they go down.",
            "When an instance is lost, its chains may stay on those that are left at its site.",
        ]
    bought = "the new instances, the sites to open, " + "the modules, " * bool(result.plan.upgrades)
    return [
        f"One thing fails at a time: a site, a link, a shared risk, {failing}.",
        f"{_SCHEMES[result.scheme]} (scheme={result.scheme}).",
        *own,
        f"{_PROTECTIONS[result.protection]} (protection={result.protection}).",
        *["Backup routes keep to the paper’s weaker rules (rules=paper)."]
        * (result.rules == "paper"),
        f"The cost is {bought}and {_BILLINGS[result.billing]} (billing={result.billing}).",
    ]


def failure_name(event: Event) -> str:
    if section := event.crashed:
        return f"crash of {' or '.join(section.types)} in {section.chain}"
    if event.failure.kind == "instance":
        return f"one instance of {' at '.join(reversed(event.failure.where))}"
    kind = {"node": "site"}.get(event.failure.kind, event.failure.kind)
    return f"{kind} {' – '.join(event.failure.where)}"


def is_at_end(facts: Facts, event: Event, chain: str) -> bool:
    path = facts.instance.chain[chain].path
    return path[0] in event.failure.nodes or path[-1] in event.failure.nodes


def placed(types: Sequence[str], sites: Sequence[str]) -> str:
    """As in "nat, firewall at Lyon; ids at Paris"; empty for plain traffic."""
    runs = groupby(zip(types, sites, strict=True), key=lambda pair: pair[1])
    return "; ".join(f"{', '.join(type_ for type_, _ in run)} at {site}" for site, run in runs)


def moved(detour: Detour) -> str:
    """As in "nat, firewall from Lyon to Paris"; empty if no function moves."""
    section = detour.section
    steps = zip(section.types, section.hosts, detour.backup.hosts, strict=True)
    runs = groupby((step for step in steps if step[1] != step[2]), key=lambda step: step[1:])
    return "; ".join(
        f"{', '.join(step[0] for step in run)} from {old} to {new}" for (old, new), run in runs
    )


def staying(detour: Detour) -> str:
    section = detour.section
    steps = zip(section.types, section.hosts, detour.backup.hosts, strict=True)
    kept = [step for step in steps if step[1] == step[2]]
    return placed([step[0] for step in kept], [step[1] for step in kept])


def change(detour: Detour) -> str:
    """What a backup does, as the rest of a sentence about its chain."""
    moves, stays = moved(detour), staying(detour)
    text = f"moves {moves}" if moves else "changes its route"
    return text + f", and keeps {stays}" * bool(stays)


def why_down(facts: Facts, event: Event, chain: str) -> str:
    """The reason for which the plan leaves this very pair out, or else the replay's cause."""
    return facts.reasons.get((chain, 0, event.failure)) or CAUSES[event.down[chain]]


def left_to_right(value: object) -> object:
    """A mark after each name in Arabic or Hebrew, or a route of such names would read backwards."""
    if isinstance(value, str) and not hasattr(value, "__html__") and not value.isascii():
        return _RIGHT_TO_LEFT.sub("\\g<0>\u200e", value)
    return value


def number(amount: float) -> str:
    """With grouped thousands, and two decimals at most unless it is small."""
    if 0 < abs(amount) < 1:
        return f"{amount:.3g}"
    return f"{amount:,.2f}".rstrip("0").removesuffix(".")


def _sentences(messages: Sequence[str]) -> str:
    return " ".join(f"{text[:1].upper()}{text[1:].rstrip('.:')}." for text in messages[:5])
