"""Each chain's availability, from every state in which one or two things are down."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Literal

from vnfr_bench.problem.analysis.traffic import Traffic
from vnfr_bench.problem.conditions import Conditions
from vnfr_bench.problem.failures import Failure
from vnfr_bench.problem.instance import Instance
from vnfr_bench.problem.numbers import require_count
from vnfr_bench.problem.plan import Plan
from vnfr_bench.problem.settings import Scheme

MINUTES_A_YEAR = 365.25 * 24 * 60

_ROUNDING = 1e-14
"""So that a chain on one link of 99.9% meets a target of 99.9%."""


@dataclass(frozen=True)
class Uptime:
    """The share of the time that a chain is up lies in this interval.

    Attributes:
        low: The chance of the replayed states in which it is up.
        high: That, plus the chance of all the states that were not replayed.
    """

    low: float
    high: float

    @property
    def minutes_down(self) -> tuple[float, float]:
        """In a year: at least, and at most."""
        return (1 - self.high) * MINUTES_A_YEAR, (1 - self.low) * MINUTES_A_YEAR

    def against(self, target: float) -> Literal["met", "missed", "undecided"]:
        """``undecided`` where ``target``, a share of the time, lies between the two ends."""
        if self.low >= target - _ROUNDING:
            return "met"
        return "missed" if self.high < target - _ROUNDING else "undecided"


@dataclass(frozen=True)
class Downtime:
    """A state in which one or two things are down.

    Attributes:
        failures: Those things.
        chance: The share of the time that just they are down.
        chains: Those that go down. Two failures are blamed only for the chains that come through
            each alone.
        loss: The sum of those chains' weight times rate.
    """

    failures: tuple[Failure, ...]
    chance: float
    chains: tuple[str, ...]
    loss: float

    @property
    def minutes(self) -> float:
        """In a year."""
        return self.chance * MINUTES_A_YEAR

    @property
    def expected_loss(self) -> float:
        """The weighted traffic that it keeps down, on average over time."""
        return self.chance * self.loss


@dataclass(frozen=True)
class Availability:
    """How much of the time each chain is up, and what keeps it down.

    Attributes:
        chains: Each chain's uptime with the plan.
        today: The same without any backup.
        targets: Of the chains that have one.
        failures: The single failures with the highest ``expected_loss`` under the plan, the highest
            first.
        pairs: The same for pairs of failures.
        states: How many were replayed.
        beyond: The chance that three or more things are down, and so the width of every interval.
    """

    chains: Mapping[str, Uptime]
    today: Mapping[str, Uptime]
    targets: Mapping[str, float]
    failures: tuple[Downtime, ...]
    pairs: tuple[Downtime, ...]
    states: int
    beyond: float

    @property
    def met(self) -> tuple[str, ...]:
        """The chains that surely meet their target with the plan."""
        return self._judged("met")

    @property
    def missed(self) -> tuple[str, ...]:
        """Those that surely miss it."""
        return self._judged("missed")

    @property
    def undecided(self) -> tuple[str, ...]:
        """Those whose target lies within their interval."""
        return self._judged("undecided")

    def _judged(self, verdict: str) -> tuple[str, ...]:
        return tuple(
            c for c, goal in self.targets.items() if self.chains[c].against(goal) == verdict
        )


def availability(
    instance: Instance,
    plan: Plan,
    scheme: Scheme | None = None,
    growth: float = 1,
    max_utilisation: float = 1,
    years: float = 0,
    *,
    on_progress: Callable[[float], None] | None = None,
    most_listed: int = 20,
) -> Availability:
    """Replay against a plan every state in which at most two things are down.

    Only links, nodes and risks with an ``unavailability`` fail, each apart from the others. A chain
    is up if its path is whole, or if one of its backups is whole and has room, the highest weight
    first. With only one thing down, it is up exactly where ``replay`` says so. Fatal failures
    count.

    Args:
        instance: The network and its chains.
        plan: Its backups and purchases.
        scheme: By default the plan's own.
        growth: The factor on every chain's rate.
        max_utilisation: The share of each link's whole capacity that may be used.
        years: Of each chain's ``yearly_growth``.
        on_progress: Hears the share of the work that is done, from 0 to 1.
        most_listed: How many of the costliest failures to keep, and as many pairs.
    """
    from vnfr_bench.problem.analysis.states import survey  # NumPy loads slowly

    traffic = Traffic(instance, plan, scheme, Conditions(growth, max_utilisation, years))
    require_count("availability", "most_listed", most_listed)
    found = survey(traffic, most_listed, on_progress or (lambda _: None))
    beyond = _three_or_more(instance.unavailability.values())
    count = len(instance.unavailability)

    def uptimes(down: Iterable[float]) -> dict[str, Uptime]:
        shares = zip(instance.chain, down, strict=True)
        return {c: Uptime(max(0.0, 1 - share - beyond), max(0.0, 1 - share)) for c, share in shares}

    singles, pairs = (tuple(Downtime(*state) for state in states) for states in found.costliest)
    return Availability(
        uptimes(found.down),
        uptimes(found.touched),
        {c.id: c.availability_target for c in instance.chains if c.availability_target is not None},
        singles,
        pairs,
        1 + count * (count + 1) // 2,
        beyond,
    )


def _three_or_more(shares: Iterable[float]) -> float:
    """Added up, and not taken from 1, which would leave only rounding errors."""
    none_down = 1.0
    one_down = 0.0
    two_down = 0.0
    more_down = 0.0
    for down in shares:
        up = 1 - down
        none_down, one_down, two_down, more_down = (
            none_down * up,
            one_down * up + none_down * down,
            two_down * up + one_down * down,
            more_down + two_down * down,
        )
    return more_down
