"""The rules under which a plan was made and judged, as sentences for the report."""

from collections import Counter
from collections.abc import Iterator

from vnfr_bench.problem import Availability
from vnfr_bench.problem.analysis.availability import MINUTES_A_YEAR
from vnfr_bench.problem.numbers import counted, show
from vnfr_bench.report.plans.cells import number
from vnfr_bench.report.plans.facts import Facts
from vnfr_bench.report.plans.outlook import Outlook
from vnfr_bench.report.plans.wording import LOSS, listed, traffic, unused_ends

_PAPER_RULES = "Backup routes keep to the paper’s weaker rules (rules=paper)."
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


def availability_rule(facts: Facts, found: Availability) -> str:
    nouns = {"node": "site", "circuit": "link"}
    every, known = (
        Counter(nouns.get(failure.kind, failure.kind) for failure in failures)
        for failures in (facts.instance.failures, facts.instance.unavailability)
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
        of_the_scheme = [
            "A backup is fixed: one route must avoid every failure that calls on it. Where there "
            "is no such route there is no backup, even if each failure alone has a way round.",
            "Today’s chains are not moved, and the capacity that they use is not freed by a "
            "failure.",
            "The loss of a shared instance is tried, but not planned for.",
            *filter(None, [unused_ends(facts.instance, result.scheme, facts.findings)]),
        ]
    else:
        failing = "or one instance of a function at a site"
        of_the_scheme = [
            "Only the chains that a failure touches may switch. The capacity that they leave is "
            "free for backups, also where they go down.",
            "When an instance is lost, its chains may stay on those that are left at its site.",
            *_choices(facts),
        ]
    bought = "the new instances, the sites to open, "
    if result.plan.upgrades:
        bought += "the modules, "
    if facts.moves:
        bought += "the moves, "
    return [
        f"One thing fails at a time: a site, a link, a shared risk, {failing}.",
        f"{_SCHEMES[result.scheme]} (scheme={result.scheme}).",
        *of_the_scheme,
        f"{_PROTECTIONS[result.protection]} (protection={result.protection}).",
        *([_PAPER_RULES] if result.rules == "paper" else []),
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
