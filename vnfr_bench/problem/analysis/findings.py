"""What a replay finds."""

from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from math import inf
from typing import Any, Literal

from vnfr_bench.problem.failures import Failure
from vnfr_bench.problem.network import Hop
from vnfr_bench.problem.section import SectionKey, section_name

Cause = Literal[
    "no section answers it",
    "no backup",
    "broken route",
    "host not on the route",
    "host is the nominal host",
    "route too slow",
    "route crosses the failure",
    "arc overloaded",
    "function overloaded",
    "too few instances left",
]


@dataclass(frozen=True)
class Loss:
    """A section whose backup fails when a failure calls on it."""

    failure: Failure
    section: SectionKey
    cause: Cause
    detail: str

    def __str__(self) -> str:
        name = self.section[0] if len(self.section) == 3 else section_name(self.section)
        return f"{name} is lost when {self.failure} fails: {self.cause} ({self.detail})"


@dataclass(frozen=True)
class Outage:
    """A chain that goes down under a failure which is not fatal to it."""

    failure: Failure
    chain: str
    cause: Cause


@dataclass(frozen=True)
class Fatality:
    """A failure that takes an end of a chain, or every way between its ends. No plan can help."""

    failure: Failure
    chain: str


@dataclass(frozen=True)
class Headroom:
    """How far today's traffic can grow, and what is full then.

    Attributes:
        factor: On every chain's rate. Where nothing limits it, it is infinite.
        limit: What is full, in words.
        arc: That, if it is an arc.
        pool: That, if it is a pool: a node and a function type.
        failure: Under which it is full; None if it is so without any.
    """

    factor: float = inf
    limit: str = ""
    arc: Hop | None = None
    pool: tuple[str, str] | None = None
    failure: Failure | None = None


@dataclass(frozen=True)
class Replay:
    """What every single failure does to a plan's chains.

    Attributes:
        failures: How many links, nodes and risks there are, whether or not they touch a chain;
            under a fixed scheme, crashes too.
        backups: How many the plan has.
        surviving: How many of them hold under every failure that calls on them.
        losses: The outages that a section's backup is to blame for, in detail.
        exposed: For each chain, the nodes on its path that no plan under this scheme can cover.
        outages: Each failure and chain that is not restored, with the cause.
        fatal: Each failure and chain that no plan can help.
        chains: How many the instance has.
        loss: The sum of weight times rate over the outages.
        lost_instances: The pools from which an instance was taken. They come on top of the
            ``failures``.
        overloads: What is wrong without any failure: an arc or a pool that grown or moved traffic
            overloads, or a move that cannot be made.
        find_headroom: Works out ``headroom`` when that is first asked for.
    """

    failures: int
    backups: int
    surviving: int
    losses: tuple[Loss, ...]
    exposed: Mapping[str, tuple[str, ...]]
    outages: tuple[Outage, ...] = ()
    fatal: tuple[Fatality, ...] = ()
    chains: int = 0
    loss: float = 0.0
    lost_instances: int = 0
    overloads: tuple[str, ...] = ()
    find_headroom: Callable[[], Headroom] = field(default=Headroom, compare=False, repr=False)

    @cached_property
    def headroom(self) -> Headroom:
        """As ``headroom`` gives it. It is worked out on first use."""
        return self.find_headroom()

    @property
    def tried(self) -> int:
        """Single failures of every kind."""
        return self.failures + self.lost_instances

    @property
    def survives(self) -> bool:
        """No chain goes down, but under a failure that is ``fatal`` to it."""
        return not (self.outages or self.losses or self.overloads)

    @property
    def survival(self) -> float | None:
        """The share of backups that survive; None for a plan without any."""
        return self.surviving / self.backups if self.backups else None

    @property
    def chains_down(self) -> tuple[str, ...]:
        """The chains that have an outage."""
        return tuple(dict.fromkeys(outage.chain for outage in self.outages))

    @property
    def chain_survival(self) -> float | None:
        """The share of chains without an outage; None for an instance without any."""
        return (self.chains - len(self.chains_down)) / self.chains if self.chains else None

    @property
    def worst(self) -> list[tuple[Failure, int]]:
        """Each failure that causes outages, with their number, the highest first."""
        return Counter(outage.failure for outage in self.outages).most_common()

    def to_dict(self) -> dict[str, Any]:
        """The findings as plain data, ready for JSON. Headroom without a limit is None."""
        room = self.headroom
        limit = {"limit": room.limit, "failure": room.failure and failure_entry(room.failure)}
        return {
            "survives": self.survives,
            "failures": self.failures,
            "backups": self.backups,
            "surviving": self.surviving,
            "losses": [
                _entry(loss.failure, loss.section[0])
                | {"position": loss.section[1], "cause": loss.cause, "detail": loss.detail}
                for loss in self.losses
            ],
            "exposed": {chain: list(nodes) for chain, nodes in self.exposed.items()},
            "outages": [_entry(o.failure, o.chain) | {"cause": o.cause} for o in self.outages],
            "fatal": [_entry(fatality.failure, fatality.chain) for fatality in self.fatal],
            "loss": self.loss,
            "lost_instances": self.lost_instances,
            "overloads": list(self.overloads),
            "headroom": room.factor if room.limit else None,
            "headroom_limit": limit if room.limit else None,
        }


def _entry(failure: Failure, chain: str) -> dict[str, Any]:
    return {"failure": failure_entry(failure), "chain": chain}


def failure_entry(failure: Failure) -> dict[str, Any]:
    return {"kind": failure.kind, "where": list(failure.where)}
