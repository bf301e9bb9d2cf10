"""The tables of what still goes down: by failure, by chain, and whatever the plan."""

from collections import defaultdict

from vnfr_bench.instances.files.tab import Tab
from vnfr_bench.problem import Chain, Failure, Replay
from vnfr_bench.report.plans import wording
from vnfr_bench.report.plans.cells import Row, first_few, tab
from vnfr_bench.report.plans.events import failure_name
from vnfr_bench.report.plans.facts import Facts
from vnfr_bench.report.plans.impacts import Impact, impacts, is_weighted


def worst_failures(facts: Facts, today: Replay | None) -> Tab:
    """Each that takes chains down with the plan, the worst first, and then those that did today."""
    after = {
        impact.failure: impact
        for impact in impacts(facts.instance, facts.findings.outages)
        if facts.has_plan
    }
    before = {
        impact.failure: impact
        for impact in impacts(facts.reading.instance, today.outages if today else ())
    }
    rows = []
    names: dict[Failure, str] = {failure: event.name for failure, event in facts.event.items()}
    for failure in before:
        if failure.kind == "instance":  # moves may leave its pool unused
            names.setdefault(failure, failure_name(facts.instance, failure))
    for failure in filter(names.__contains__, after | before):
        harmless = Impact(failure, (), 0, 0)
        was = before.get(failure, harmless)
        now = after.get(failure, harmless)
        rows.append((names[failure], *_sizes(was), *_sizes(now), first_few(now.chains)))
    columns = {"Failure": True}
    for when, is_known in (("today", today is not None), ("with the plan", bool(after))):
        columns[f"Chains down {when}"] = columns[f"Mbit/s down {when}"] = is_known
        columns[f"Weighted, {when}"] = is_known and is_weighted(facts.instance)
    return tab("Failures", columns | {"Still down": bool(after)}, rows)


def single_points(facts: Facts) -> Tab:
    """Those in the middle of a chain come first: a new link would cure them."""
    rows = []
    for at_end, why in ((False, "it is their only way"), (True, "they start or end there")):
        fatalities = [
            fatality
            for fatality in facts.findings.fatal
            if facts.is_at_end(fatality.failure, fatality.chain) == at_end
        ]
        for impact in impacts(facts.instance, fatalities):
            name = facts.event[impact.failure].name
            rows.append((name, why, *_sizes(impact), first_few(impact.chains)))
    always = dict.fromkeys(["Failure", "Why no plan helps", "Chains lost", "Mbit/s lost"], True)
    columns = always | {"Weighted": is_weighted(facts.instance), "Which": True}
    return tab("Single points", columns, rows)


def unprotected(facts: Facts) -> Tab:
    """A row for each chain and reason, with the chain's weightiest traffic first."""
    gaps: dict[tuple[str, str], list[str]] = defaultdict(list)
    for section in facts.sections:
        if section.key not in facts.reasons:
            continue
        what = (
            facts.event[section.failure].name
            if section.failure
            else wording.placed(section.types, section.hosts)
        )
        gaps[section.chain, facts.reasons[section.key]].append(what or "its whole route")
    explained = {chain for chain, _ in gaps}
    for event in facts.events if facts.has_plan else ():
        for chain, cause in event.down.items():
            if cause != "no backup" or chain not in explained:
                gaps[chain, wording.CAUSES[cause]].append(event.name)
    chains = facts.instance.chain
    rows: list[Row] = []
    for name, why in sorted(gaps, key=lambda gap: _heaviest_first(chains[gap[0]])):
        uncovered = gaps[name, why]
        what = uncovered[0] if len(uncovered) == 1 else first_few(uncovered)  # it keeps its link
        rows.append((facts.chain_name[name], chains[name].rate, chains[name].weight, what, why))
    columns = {"Chain": True, "Rate (Mbit/s)": True, "Weight": is_weighted(facts.instance)}
    return tab("Unprotected", columns | {"What is not covered": True, "Why": True}, rows)


def _heaviest_first(chain: Chain) -> tuple[float, str]:
    return -chain.rate * chain.weight, chain.id


def _sizes(impact: Impact) -> Row:
    return len(impact.chains), impact.traffic, impact.weighted
