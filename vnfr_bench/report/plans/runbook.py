"""The runbook's tables: what to do first and under each failure, and each chain's backups."""

from collections.abc import Iterator, Mapping

from vnfr_bench.instances.files.tab import Tab
from vnfr_bench.problem.numbers import counted
from vnfr_bench.report.plans import wording
from vnfr_bench.report.plans.cells import Row, first_few, tab
from vnfr_bench.report.plans.changes import backups_in_force, changes_by_failure
from vnfr_bench.report.plans.events import Detour, Event
from vnfr_bench.report.plans.facts import Facts
from vnfr_bench.report.plans.relocations import Relocation, still_to_make

BEFORE_ANY_FAILURE = "none: do this first"

_MOST_FAILURES_NAMED = 100
_ROUTE = "Backup route"
_LATENCY = "Latency on the backup (ms)"
_FIXED = "Backup hosts", _ROUTE, "In place of", _LATENCY
_PER_FAILURE = "Backup", "Functions that move", "Functions that stay", _ROUTE, _LATENCY


def runbook_and_backups(facts: Facts) -> tuple[Tab, Tab]:
    headings: tuple[str, ...] = _FIXED if facts.is_fixed else _PER_FAILURE
    headings += ("Other ends",) * _has_other_ends(facts)
    switches = {detour: _described(facts, detour) for detour in facts.detours}
    nothing = (None,) * len(headings)
    changed = changes_by_failure(facts)
    in_force = backups_in_force(facts)
    revised = ("Since the baseline",) if facts.baseline else ()

    def since_baseline(event: Event, chain: object) -> Row:
        return (changed.get((chain, event.failure)),) if revised else ()

    steps = [
        (*_move_step(facts, move), *["new"] * len(revised)) for move in still_to_make(facts.moves)
    ]
    steps += [
        (event.name, *step, *(switch or nothing), *since_baseline(event, step[0]))
        for event in facts.events
        for step, switch in _steps(facts, event, switches)
    ]
    backups = []
    for detour, switch in switches.items():
        chain = facts.instance.chain[detour.section.chain]
        used = first_few([event.name for event in detour.used_in], _MOST_FAILURES_NAMED)
        latencies = round(facts.latency[chain.id], 9), chain.max_latency
        status = None if detour.backup.form in in_force else "new"
        backups.append((chain.id, chain.rate, *switch, *latencies, used, *[status] * len(revised)))
    usual = "Latency with no failure (ms)" if facts.moves else "Latency today (ms)"
    last = usual, "Max latency (ms)", "Used when this fails"
    return (
        tab("Runbook", ("Failure", "Chain", "Rate (Mbit/s)", "Action", *headings, *revised), steps),
        tab("Backups", ("Chain", "Rate (Mbit/s)", *headings, *last, *revised), backups),
    )


def over_limit(facts: Facts) -> Tab:
    rows = [(facts.chain_name[chain], count) for chain, count in facts.result.over_limit.items()]
    return tab("Over the limit", ("Chain", "Backups"), rows)


def _steps(facts: Facts, event: Event, switches: Mapping[Detour, Row]) -> Iterator[tuple[Row, Row]]:
    """A chain, its rate and an action; and the backup, if it takes one."""
    for detour in (detour for detour in event.switched if detour.section.chain not in event.down):
        yield (detour.section.chain, detour.section.rate, "switch"), switches[detour]
    lost = {chain: f"goes down: {wording.why_down(facts, event, chain)}" for chain in event.down}
    for chain, action in (lost | dict.fromkeys(event.fatal, "lost until repair")).items():
        yield (chain, facts.instance.chain[chain].rate, action), ()
    if event.stay:
        stay = f"leave {counted(len(event.stay), 'chain')} on the instances that are left"
        yield (None, None, stay), ()
    elif not (event.switched or lost or event.fatal):
        yield (None, None, "nothing to do"), ()


def _described(facts: Facts, detour: Detour) -> Row:
    route = " > ".join(detour.backup.route)
    latency = round(detour.latency, 9)
    if facts.is_fixed:
        hosts = wording.placed(detour.section.types, detour.backup.hosts)
        return hosts or None, route, " > ".join(detour.section.path), latency
    moved = wording.moved(detour)
    staying = wording.staying(detour)
    ends = wording.other_ends(detour.section.path, detour.backup.route)
    described = detour.number, moved or None, staying or None, route, latency
    return *described, *[ends or None] * _has_other_ends(facts)


def _move_step(facts: Facts, move: Relocation) -> Row:
    functions = move.types, move.old_hosts, move.new_hosts
    ends = wording.other_ends(move.before.path, move.after.path)
    return (
        BEFORE_ANY_FAILURE,
        move.chain,
        facts.instance.chain[move.chain].rate,
        "move for good",
        None,
        wording.functions_moved(*functions) or None,
        wording.functions_staying(*functions) or None,
        " > ".join(move.after.path),
        round(facts.latency[move.chain], 9),
        *[ends or None] * _has_other_ends(facts),
    )


def _has_other_ends(facts: Facts) -> bool:
    return facts.instance.has_several_ends and not facts.is_fixed
