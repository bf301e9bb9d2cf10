"""What still goes down: by failure, by chain, and whatever the plan."""

from collections import defaultdict

from vnfr_bench.instances.files.tab import Tab
from vnfr_bench.problem import Failure, Replay
from vnfr_bench.report.plans import wording
from vnfr_bench.report.plans.cells import Row, some, tab
from vnfr_bench.report.plans.events import failure_name
from vnfr_bench.report.plans.facts import Facts
from vnfr_bench.report.plans.tolls import Toll, is_weighted, tolls


def worst_failures(facts: Facts, today: Replay | None) -> Tab:
    """Each that takes chains down with the plan, the worst first, and then those that did today."""
    after = {t.failure: t for t in tolls(facts.instance, facts.findings.outages) if facts.has_plan}
    before = {t.failure: t for t in tolls(facts.reading.instance, today.outages if today else ())}
    rows = []
    names: dict[Failure, str] = {failure: event.name for failure, event in facts.event.items()}
    for failure in before:
        if failure.kind == "instance":  # moves may leave its pool unused
            names.setdefault(failure, failure_name(facts.instance, failure))
    for failure in filter(names.__contains__, after | before):
        was, now = (own.get(failure, Toll(failure, (), 0, 0)) for own in (before, after))
        sizes = (size for t in (was, now) for size in (len(t.chains), t.traffic, t.weighted))
        rows.append((names[failure], *sizes, some(now.chains)))
    columns = {"Failure": True}
    for when, is_known in (("today", today is not None), ("with the plan", bool(after))):
        columns[f"Chains down {when}"] = columns[f"Mbit/s down {when}"] = is_known
        columns[f"Weighted, {when}"] = is_known and is_weighted(facts.instance)
    return tab("Failures", columns | {"Still down": bool(after)}, rows)


def single_points(facts: Facts) -> Tab:
    """Those in the middle of a chain come first: a new link would cure them."""
    rows = [
        (facts.event[t.failure].name, why, len(t.chains), t.traffic, t.weighted, some(t.chains))
        for at_end, why in ((False, "it is their only way"), (True, "they start or end there"))
        for t in tolls(
            facts.instance,
            (f for f in facts.findings.fatal if facts.is_at_end(f.failure, f.chain) == at_end),
        )
    ]
    always = dict.fromkeys(["Failure", "Why no plan helps", "Chains lost", "Mbit/s lost"], True)
    columns = always | {"Weighted": is_weighted(facts.instance), "Which": True}
    return tab("Single points", columns, rows)


def unprotected(facts: Facts) -> Tab:
    """A row for each chain and reason, with the chain's weightiest traffic first."""
    gaps: dict[tuple[str, str], list[str]] = defaultdict(list)
    for s in (section for section in facts.sections if section.key in facts.reasons):
        what = facts.event[s.failure].name if s.failure else wording.placed(s.types, s.hosts)
        gaps[s.chain, facts.reasons[s.key]].append(what or "its whole route")
    explained = {chain for chain, _ in gaps}
    for event in facts.events if facts.has_plan else ():
        for chain, cause in event.down.items():
            if cause != "no backup" or chain not in explained:
                gaps[chain, wording.CAUSES[cause]].append(event.name)
    rows: list[Row] = [
        (
            facts.chain_name[id_],
            chain.rate,
            chain.weight,
            what[0] if len(what) == 1 else some(what),
            why,
        )
        for (id_, why), what in gaps.items()
        for chain in [facts.instance.chain[id_]]
    ]
    rows.sort(key=lambda row: (-row[1] * row[2], row[0]))  # type: ignore[operator]
    columns = {"Chain": True, "Rate (Mbit/s)": True, "Weight": is_weighted(facts.instance)}
    return tab("Unprotected", columns | {"What is not covered": True, "Why": True}, rows)
