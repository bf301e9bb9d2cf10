"""A plan: new instances, and a backup host and route for each section."""

from dataclasses import dataclass
from itertools import pairwise

from vnfr_bench.problem.chain import SectionKey
from vnfr_bench.problem.network import Hop, Install


@dataclass(frozen=True)
class Backup:
    """A section's backup host and route. ``paper`` rules also allow a detached ``loop``."""

    chain: str
    position: int
    node: str
    route: tuple[str, ...]
    loop: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "route", tuple(self.route))
        object.__setattr__(self, "loop", tuple(self.loop))

    @property
    def key(self) -> SectionKey:
        return self.chain, self.position

    @property
    def hops(self) -> tuple[Hop, ...]:
        """Every arc that the backup pays for, once for each use."""
        return (*pairwise(self.route), *pairwise(self.loop))


@dataclass(frozen=True)
class Rejection:
    """A section that is left without a backup, and why."""

    chain: str
    position: int
    reason: str

    @property
    def key(self) -> SectionKey:
        return self.chain, self.position


@dataclass(frozen=True)
class Plan:
    """What a method proposes. Nothing here is trusted until ``check`` has passed it."""

    installs: tuple[Install, ...] = ()
    backups: tuple[Backup, ...] = ()
    rejected: tuple[Rejection, ...] = ()

    def __post_init__(self) -> None:
        for field in ("installs", "backups", "rejected"):
            object.__setattr__(self, field, tuple(getattr(self, field)))
