"""A plan: new instances and modules, and backup hosts and a route for each section."""

from dataclasses import dataclass
from itertools import pairwise

from vnfr_bench.problem.failures import Failure
from vnfr_bench.problem.network import Hop, Install, Modules
from vnfr_bench.problem.section import SectionKey
from vnfr_bench.problem.settings import Scheme, require_choice


@dataclass(frozen=True)
class Backup:
    """Where a section runs after a failure, and how its traffic gets there.

    Attributes:
        chain: The chain's id.
        position: Of the section's first function in the chain, from 0.
        node: The host of that function; None for plain traffic.
        route: The nodes from the section's origin, through its hosts, to its destination.
        loop: A cycle apart from the route, which only ``paper`` rules allow.
        nodes: The hosts of all the section's functions, in order. With one function, ``node`` is
            enough.
        failures: Under ``scheme=failure``, those under which the chain takes this backup.
    """

    chain: str
    position: int
    node: str | None
    route: tuple[str, ...]
    loop: tuple[str, ...] = ()
    nodes: tuple[str, ...] = ()
    failures: tuple[Failure, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "route", tuple(self.route))
        object.__setattr__(self, "loop", tuple(self.loop))
        object.__setattr__(self, "failures", tuple(self.failures))
        nodes = tuple(self.nodes)
        object.__setattr__(self, "nodes", () if nodes == (self.node,) else nodes)

    @property
    def key(self) -> SectionKey:
        return self.chain, self.position

    @property
    def keys(self) -> list[SectionKey]:
        """Of each section that it serves."""
        return _keys(self)

    @property
    def hosts(self) -> tuple[str, ...]:
        return self.nodes or (() if self.node is None else (self.node,))

    @property
    def hops(self) -> tuple[Hop, ...]:
        """Every arc that the backup pays for, once for each use."""
        return (*pairwise(self.route), *pairwise(self.loop))

    def missed_host(self) -> str | None:
        """The first host that the route does not reach after the one before it."""
        place = 0
        for host in self.hosts:
            if host not in self.route[place:]:
                return host
            place = self.route.index(host, place)
        return None


@dataclass(frozen=True)
class Rejection:
    """A section that is left without a backup.

    Attributes:
        chain: The chain's id.
        position: Of the section's first function in the chain, from 0.
        reason: Why, in words.
        failures: Under ``scheme=failure``, those under which the chain is left without.
    """

    chain: str
    position: int
    reason: str
    failures: tuple[Failure, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "failures", tuple(self.failures))

    @property
    def key(self) -> SectionKey:
        return self.chain, self.position

    @property
    def keys(self) -> list[SectionKey]:
        """Of each section that it leaves out."""
        return _keys(self)


def _keys(entry: Backup | Rejection) -> list[SectionKey]:
    if not entry.failures:
        return [entry.key]
    return [(entry.chain, entry.position, failure) for failure in entry.failures]


@dataclass(frozen=True)
class Plan:
    """What a method proposes. Nothing here is trusted until ``check`` has passed it.

    Attributes:
        installs: The new instances.
        backups: One for each section that is protected.
        rejected: The other sections.
        scheme: It says which sections the backups are for. ``solve`` fills it in.
        upgrades: The modules to buy.
    """

    installs: tuple[Install, ...] = ()
    backups: tuple[Backup, ...] = ()
    rejected: tuple[Rejection, ...] = ()
    scheme: Scheme = "function"
    upgrades: tuple[Modules, ...] = ()

    def __post_init__(self) -> None:
        require_choice("scheme", self.scheme)
        for field in ("installs", "backups", "rejected", "upgrades"):
            object.__setattr__(self, field, tuple(getattr(self, field)))

    @property
    def rejected_keys(self) -> set[SectionKey]:
        return {key for rejection in self.rejected for key in rejection.keys}
