"""One of the folders that are compared, with every figure recomputed."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from vnfr_bench.problem import Cost, Hop, Instance, Plan, Replay, Settings
from vnfr_bench.report.plans.events import Detour, Event
from vnfr_bench.report.plans.relocations import Relocation


@dataclass(frozen=True)
class Outcome:
    """A checked plan, and what it does."""

    plan: Plan
    instance: Instance
    """With the traffic that was planned for, and the moves made."""
    moves: Sequence[Relocation]
    cost: Cost
    billed: Mapping[Hop, float]
    findings: Replay
    events: Sequence[Event]
    detours: Sequence[Detour]
    cost_gap: float | None
    """How much less a plan as safe might cost: 0 if that is ruled out, and None without a bound."""
    loss_gap: float
    """How much less a plan that may shed might lose."""


@dataclass(frozen=True)
class Option:
    name: str
    """No other option of the comparison has it."""
    folder: str
    """As it was given."""
    instance: Instance
    """With today's traffic."""
    settings: Settings
    status: str
    outcome: Outcome | None
    """None where the run found no plan."""
    warnings: tuple[str, ...] = ()

    @property
    def quoted(self) -> str:
        """For sentences, in which a name such as ``growth`` would pass for a word."""
        return f"“{self.name}”"

    @property
    def planned(self) -> Outcome:
        """The outcome of an option that is known to have one."""
        assert self.outcome is not None
        return self.outcome

    @property
    def is_fixed(self) -> bool:
        """Whether a section has one backup for all its failures."""
        return self.settings.scheme != "failure"


def with_plans(options: Sequence[Option]) -> list[Option]:
    return [option for option in options if option.outcome]
