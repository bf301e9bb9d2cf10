"""A plan in the words of a planner who has not read the paper."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Literal

from vnfr_bench.problem import Availability, Instance, Replay
from vnfr_bench.problem.analysis.availability import MINUTES_A_YEAR
from vnfr_bench.problem.analysis.findings import Cause
from vnfr_bench.problem.numbers import counted
from vnfr_bench.report.plans import reasons
from vnfr_bench.report.plans.cells import number
from vnfr_bench.report.plans.facts import Detour, Event, Facts
from vnfr_bench.report.plans.outlook import Outlook
from vnfr_bench.report.plans.rescue import kept_keys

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
LOSS = (
    "A plan’s loss is the traffic that goes down, times each chain’s weight, added up over all "
    "single failures. It leaves out what no plan can cover"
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


@dataclass(frozen=True)
class Verdict:
    tone: Literal["good", "mixed", "bad"]
    headline: str
    explanation: str


def verdict(facts: Facts) -> Verdict:
    result, findings = facts.result, facts.findings
    if result.status == "infeasible" and "".join(result.messages).startswith("at growth="):
        headline = f"No plan carries {number(result.growth)} times today’s traffic."
        return Verdict("bad", headline, _sentences(result.messages))
    if result.status == "infeasible":
        if result.diagnosis and result.diagnosis.lacks:
            cure = "The backups do not all fit. With the capacity under “Capacity to add”, they do."
            cure += " Without it, shortage=shed gives the plan that loses least."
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

    kinds = ["site", "link", *["shared risk"] * bool(facts.instance.risks)]
    kinds += ["function of a chain"] * any(event.crashed for event in facts.events)
    tried = f"Each of {counted(findings.tried, 'failure')} was tried in turn: every "
    tried += listed(kinds)
    if findings.lost_instances:
        tried += f", and the loss of one instance from {counted(findings.lost_instances, 'pool')}"
        tried += " (a function at a site)"
    tried += "."
    if findings.survives:
        headline = "Every chain survives every single failure that a plan can cover."
        if cut_off := _cut_off(facts):
            headline += f" But {counted(len(cut_off), 'chain')} can be cut off whatever the plan."
        return Verdict("mixed" if cut_off else "good", headline, tried)
    most = findings.worst[0][1]
    to = " to some single failure"
    if most < len(findings.chains_down):
        to = f", at most {most:,} to any one failure"
    return Verdict("mixed", f"The plan leaves {exposed(findings)} exposed{to}.", tried)


def exposed(findings: Replay) -> str:
    return f"{len(findings.chains_down):,} of {counted(findings.chains, 'chain')}"


def _cut_off(facts: Facts) -> set[str]:
    """The chains with a fatal failure other than that of one of their own two sites."""
    return {
        fatal.chain
        for fatal in facts.findings.fatal
        if fatal.failure.kind != "node" or not facts.is_at_end(fatal.failure, fatal.chain)
    }


def rescue_command(facts: Facts) -> str:
    """To be run in the report's folder."""
    keys = " ".join(["scheme=failure", *kept_keys(facts.result)])
    return f"python -m vnfr_bench task=plan instance=instance.json {keys} out=by-failure"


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
        "one or two down was replayed. Three or more are down for "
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
        f"{LOSS}.",
        *[f"Every rate is {number(result.growth)} times today’s, but where a figure says “today”."]
        * (result.growth != 1),
        *([availability_rule(facts, outlook.availability)] if outlook.availability else []),
    ]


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
    return facts.left_out.get((chain, event.failure)) or CAUSES[event.down[chain]]


def why_in_short(facts: Facts, event: Event, chain: str) -> str:
    if (cause := event.down[chain]) != "no backup":
        return CAUSES[cause].partition(";")[0]
    return reasons.in_short(why_down(facts, event, chain))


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


def _sentences(messages: Sequence[str]) -> str:
    return " ".join(f"{text[:1].upper()}{text[1:].rstrip('.:')}." for text in messages[:5])
