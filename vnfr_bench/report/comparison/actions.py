"""A plan's runbook in a form that is the same under every scheme."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass

from vnfr_bench.problem import Failure, Instance
from vnfr_bench.report.comparison.exposure import crashes_of
from vnfr_bench.report.comparison.option import Option
from vnfr_bench.report.plans.events import Detour, Event, failure_name
from vnfr_bench.report.plans.runbook import BEFORE_ANY_FAILURE
from vnfr_bench.report.plans.wording import moved, placement

Step = tuple[Failure | None, str]
"""A failure and a chain. A move is made with no failure."""


@dataclass(frozen=True)
class Action:
    text: str
    is_down: bool = False
    applies: bool = True
    """Whether the option has the chain, and tries the failure."""


_NOTHING = Action("nothing to do")
_DOWN = Action("goes down", is_down=True)
_FATAL = Action("lost until repair", is_down=True)
_NO_CHAIN = Action("no such chain", applies=False)
_NOT_TRIED = Action("failure not tried", applies=False)


@dataclass(frozen=True)
class Runbook:
    instance: Instance
    failures: Mapping[Failure | None, str]
    """Those that were tried, with their names."""
    steps: Mapping[Step, Action]
    """Where a chain moves, switches or goes down."""

    def action(self, step: Step) -> Action:
        failure, chain = step
        if step in self.steps:
            return self.steps[step]
        if chain not in self.instance.chain:
            return _NO_CHAIN
        return _NOTHING if failure in self.failures else _NOT_TRIED


def runbook_of(option: Option) -> Runbook:
    instance = option.planned.instance
    crash_names = {
        crash: f"crash of {function} at {site}"
        for chain in instance.chains
        for crash, (site, function) in crashes_of(chain)
    }
    switches = {detour: _switch(instance, detour) for detour in option.planned.detours}
    failures: dict[Failure | None, str] = {None: BEFORE_ANY_FAILURE}
    steps: dict[Step, Action] = {
        (None, move.chain): Action(f"move for good to {placement(move.after)}")
        for move in option.planned.moves
    }
    for event in option.planned.events:
        actions = _actions(event, switches)
        for failure in _failures(event):
            failures[failure] = crash_names.get(failure) or failure_name(instance, failure)
            steps.update({(failure, chain): action for chain, action in actions.items()})
    return Runbook(instance, failures, steps)


def _failures(event: Event) -> list[Failure]:
    """One event stands for the crash of any function of a section, and schemes cut differently."""
    if event.crashed is None:
        return [event.failure]
    return [failure for failure in event.crashed.answers if failure.kind == "function"]


def _actions(event: Event, switches: Mapping[Detour, str]) -> dict[str, Action]:
    texts = defaultdict(list)
    for detour in event.switched:
        texts[detour.section.chain].append(switches[detour])
    actions = {chain: Action("; and ".join(chain_texts)) for chain, chain_texts in texts.items()}
    return actions | dict.fromkeys(event.down, _DOWN) | dict.fromkeys(event.fatal, _FATAL)


def _switch(instance: Instance, detour: Detour) -> str:
    """With the route from end to end, of which a fixed scheme replaces only a stretch."""
    section = detour.section
    chain = instance.chain[section.chain]
    start, end = chain.span(range(section.position, section.position + len(section.types)))
    route = (*chain.path[:start], *detour.backup.route, *chain.path[end + 1 :])
    text = f"switch to {' > '.join(route)}"
    moves = moved(detour)
    return f"{text}; move {moves}" if moves else text
