"""The rows of the runbooks, each a failure and a chain, whose action differs."""

from collections import Counter
from collections.abc import Hashable, Iterable, Sequence

from vnfr_bench.problem.numbers import counted
from vnfr_bench.report.comparison.actions import Action, Runbook, runbook_of
from vnfr_bench.report.comparison.option import Option
from vnfr_bench.report.comparison.part import Layout, Part
from vnfr_bench.report.plans.cells import tab
from vnfr_bench.report.plans.wording import listed

_NEWLY_DOWN = "where the chain now goes down"
_NO_LONGER_DOWN = "where it no longer goes down"
_OTHERWISE = "with another action"
_IN_ONE = "for a chain or a failure that only one has"
_CHANGES = _NEWLY_DOWN, _NO_LONGER_DOWN, _OTHERWISE, _IN_ONE
"""The gravest first."""
_NOTE = (
    "A row is a failure and a chain, and those in which a chain goes down in only some plans come "
    "first. Routes are from end to end."
)


def runbook_part(options: Sequence[Option]) -> Part:
    """Of two or more options that have plans."""
    runbooks = [runbook_of(option) for option in options]
    findings = [
        f"{other.quoted} against {options[0].quoted}: {_summary(runbooks[0], runbook)}"
        for other, runbook in zip(options[1:], runbooks[1:], strict=True)
    ]
    headings = ["Failure", "Chain", *(option.name for option in options)]
    table = tab("Runbook", headings, _rows(runbooks, f"as in {options[0].name}"))
    layout = Layout(leading=2, most_others=3)
    return Part("The runbook, where it differs", findings, table, _NOTE, layout)


def _change(before: Action, after: Action) -> str | None:
    if before == after:
        return None
    if not (before.applies and after.applies):
        return _IN_ONE
    if before.is_down == after.is_down:
        return _OTHERWISE
    return _NEWLY_DOWN if after.is_down else _NO_LONGER_DOWN


def _summary(first: Runbook, other: Runbook) -> str:
    steps = first.steps.keys() | other.steps.keys()
    counts = Counter(_change(first.action(step), other.action(step)) for step in steps)
    differing = len(steps) - counts[None]
    if not differing:
        return f"the runbooks are the same ({counted(len(steps), 'row')})."
    kinds = listed([f"{counts[change]:,} {change}" for change in _CHANGES if counts[change]])
    return f"the runbooks differ in {differing:,} of {counted(len(steps), 'row')}: {kinds}."


def _rows(runbooks: Sequence[Runbook], as_first: str) -> list[tuple[str, ...]]:
    names = {failure: name for runbook in runbooks for failure, name in runbook.failures.items()}
    failure_places = _places(names)
    chain_places = _places(chain for runbook in runbooks for chain in runbook.instance.chain)
    ranked = []
    for step in {step for runbook in runbooks for step in runbook.steps}:
        first, *others = (runbook.action(step) for runbook in runbooks)
        changes = [change for action in others if (change := _change(first, action))]
        if not changes:
            continue
        failure, chain = step
        rank = min(map(_CHANGES.index, changes)), failure_places[failure], chain_places[chain]
        texts = [as_first if action == first else action.text for action in others]
        ranked.append((rank, (names[failure], chain, first.text, *texts)))
    return [row for _, row in sorted(ranked)]


def _places(keys: Iterable[Hashable]) -> dict[Hashable, int]:
    return {key: place for place, key in enumerate(dict.fromkeys(keys))}
