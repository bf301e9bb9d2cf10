"""What a plan changes in its baseline's runbook."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from typing import Literal

from vnfr_bench.instances.files.tab import Tab
from vnfr_bench.problem import Backup, Failure, Plan, Section, SectionKey
from vnfr_bench.report.plans import wording
from vnfr_bench.report.plans.cells import Row, tab
from vnfr_bench.report.plans.facts import Facts
from vnfr_bench.report.plans.relocations import Relocation, still_to_make

Kind = Literal["new", "changed", "no longer needed", "no longer protected", "now protected"]


@dataclass(frozen=True)
class Change:
    key: SectionKey
    section: Section | None
    """None where the instance no longer has it."""
    kind: Kind
    before: Backup | None
    now: Backup | None


def backups_in_force(facts: Facts) -> Collection[object]:
    return {backup.form for backup in _comparable_baseline(facts).backups}


def changed_backups(facts: Facts) -> Iterator[Change]:
    if facts.result.baseline is None or not facts.has_plan:
        return
    baseline = _comparable_baseline(facts)
    before, now = (
        {key: backup for backup in plan.backups for key in backup.keys}
        for plan in (baseline, facts.result.plan)
    )
    was_down = baseline.rejected_keys
    for section in facts.sections:
        key = section.key
        old = before.pop(key, None)
        new = now.get(key)
        is_down = key in facts.reasons
        if new and not old:
            yield Change(key, section, "new", None, new)
        elif new and old and new.form != old.form:
            yield Change(key, section, "changed", old, new)
        elif old and not new:
            kind: Kind = "no longer protected" if is_down else "no longer needed"
            yield Change(key, section, kind, old, None)
        elif not new and key in was_down and not is_down:
            yield Change(key, section, "now protected", None, None)
    yield from (Change(key, None, "no longer needed", old, None) for key, old in before.items())


def changes_by_failure(facts: Facts) -> dict[tuple[object, Failure], Kind]:
    """By chain and failure."""
    return {
        (change.section.chain, failure): change.kind
        for change in changed_backups(facts)
        if change.section
        for failure in change.section.answers
    }


def tables(facts: Facts) -> tuple[Tab, Tab]:
    what = "In place of" if facts.is_fixed else "When this fails"
    rows = [_move_row(facts, move) for move in still_to_make(facts.moves) if facts.baseline]
    rows += (_row(facts, change) for change in changed_backups(facts))
    dropped = [(line,) for line in facts.baseline.dropped] if facts.baseline else []
    return (
        tab("Changes", ("Chain", what, "The backup is", "Before", "Now"), rows),
        tab("Dropped", ("What, and why",), dropped),
    )


def _comparable_baseline(facts: Facts) -> Plan:
    """Backups for another scheme are no rows of this runbook."""
    baseline = facts.result.baseline
    return baseline if baseline and baseline.scheme == facts.result.scheme else Plan()


def _move_row(facts: Facts, move: Relocation) -> Row:
    places = map(wording.placement, (move.before, move.after))
    return facts.chain_name[move.chain], "nothing", "a new move", *places


def _row(facts: Facts, change: Change) -> Row:
    key = change.key
    section = change.section
    if len(key) == 3:
        what = facts.event[key[2]].name if key[2] in facts.event else str(key[2])
    else:
        what = " > ".join(section.path) if section else f"its function number {key[1] + 1}"
    now = _described(change.now, section)
    if section and not change.now:
        now = "it goes down" if key in facts.reasons else "it stays as it is"
    chain = facts.chain_name.get(key[0], key[0])
    return chain, what, change.kind, _described(change.before, section), now


def _described(backup: Backup | None, section: Section | None) -> str | None:
    if backup is None:
        return None
    hosts = ", ".join(backup.hosts)
    if section and len(section.types) == len(backup.hosts):
        hosts = wording.placed(section.types, backup.hosts)
    return " > ".join(backup.route) + f" ({hosts})" * bool(hosts)
