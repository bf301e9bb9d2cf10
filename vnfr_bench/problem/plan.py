"""A plan: new instances and modules, and backup hosts and a route for each section."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from vnfr_bench.problem.failures import Failure
from vnfr_bench.problem.network import Hop, Install, Modules, link_of
from vnfr_bench.problem.numbers import require_amount
from vnfr_bench.problem.reasons import ReasonKind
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
        """Its chain and position."""
        return self.chain, self.position

    @property
    def keys(self) -> list[SectionKey]:
        """Of each section that it serves."""
        return _keys(self)

    @property
    def hosts(self) -> tuple[str, ...]:
        """The node for each function of the section, in their order."""
        return self.nodes or (() if self.node is None else (self.node,))

    @property
    def form(self) -> tuple[str, int, tuple[str, ...], tuple[str, ...]]:
        """What is set up in the routers, whichever failures call on it."""
        return self.chain, self.position, self.hosts, self.route

    @property
    def hops(self) -> tuple[Hop, ...]:
        """Every arc that the backup pays for, once for each use."""
        hops = tuple(pairwise(self.route))
        return (*hops, *pairwise(self.loop)) if self.loop else hops

    def missed_host(self) -> str | None:
        """The first host that the route does not reach in its turn, if there is one."""
        return missed_host(self.hosts, self.route)


def missed_host(hosts: Sequence[str], route: Sequence[str]) -> str | None:
    """The first host that the route does not reach after the one before it."""
    place = 0
    for host in hosts:
        if host not in route[place:]:
            return host
        place = route.index(host, place)
    return None


@dataclass(frozen=True)
class Move:
    """Where a chain is to run while nothing has failed, in place of where it runs today.

    Attributes:
        chain: The chain's id.
        nodes: The hosts of its functions, in order.
        route: Its new path, from one of its starts to one of its ends.
        saves: How much more the best plan costs that was found with this chain left where it is.
            The move's price is counted. None if no such plan was found that protects as much.
    """

    chain: str
    nodes: tuple[str, ...]
    route: tuple[str, ...]
    saves: float | None = field(default=None, compare=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "nodes", tuple(self.nodes))
        object.__setattr__(self, "route", tuple(self.route))


@dataclass(frozen=True)
class Rejection:
    """A section that is left without a backup.

    Attributes:
        chain: The chain's id.
        position: Of the section's first function in the chain, from 0.
        reason: Why, in words.
        failures: Under ``scheme=failure``, those under which the chain is left without.
        kind: The reason for programs, such as ``budget``, ``capacity`` or ``latency``. None where
            only the words are known.
    """

    chain: str
    position: int
    reason: str
    failures: tuple[Failure, ...] = ()
    kind: ReasonKind | None = field(default=None, compare=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "failures", tuple(self.failures))

    @property
    def key(self) -> SectionKey:
        """Its chain and position."""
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
class Reserve:
    """The bandwidth that is billed on an arc, on top of so much nominal ``traffic``."""

    arc: Hop
    amount: float
    traffic: float = 0.0

    def __post_init__(self) -> None:
        for name in ("amount", "traffic"):
            require_amount(f"reserve on {' -> '.join(self.arc)}", name, getattr(self, name))


@dataclass(frozen=True)
class Paid:
    """What a baseline has bought. It stays in the plan, and in its cost."""

    installs: tuple[Install, ...] = ()
    upgrades: tuple[Modules, ...] = ()
    reserves: tuple[Reserve, ...] = ()
    moves: tuple[Move, ...] = ()


@dataclass(frozen=True)
class Basis:
    """What a revision must know of a plan, and cannot work out once the instance has changed."""

    reserves: tuple[Reserve, ...] = ()
    """On the arcs that have a price."""
    question: str | None = None
    """Of a plan that sheds: a hash of the instance and the settings that it was made for."""
    max_backups: int | None = None
    """That it was held to. A chain with more has been found to need them."""


@dataclass(frozen=True)
class Plan:
    """What a method proposes. Nothing here is trusted until ``check`` has passed it.

    Attributes:
        installs: The new instances.
        backups: One for each section that is protected.
        rejected: The other sections.
        scheme: It says which sections the backups are for. ``solve`` fills it in.
        upgrades: The modules to buy.
        paid: The ``installs``, ``upgrades``, ``reserves`` and ``moves`` that a baseline had paid
            for, if there was one. ``solve`` fills it in.
        basis: What it takes to use this plan as a baseline. ``solve`` fills it in.
        moves: The chains that are to run elsewhere. Their backups are for where they then run.
    """

    installs: tuple[Install, ...] = ()
    backups: tuple[Backup, ...] = ()
    rejected: tuple[Rejection, ...] = ()
    scheme: Scheme = "function"
    upgrades: tuple[Modules, ...] = ()
    paid: Paid | None = None
    basis: Basis | None = field(default=None, compare=False, repr=False)
    moves: tuple[Move, ...] = ()

    def __post_init__(self) -> None:
        require_choice("scheme", self.scheme)
        for name in ("installs", "backups", "rejected", "upgrades", "moves"):
            object.__setattr__(self, name, tuple(getattr(self, name)))

    @property
    def rejected_keys(self) -> set[SectionKey]:
        """The keys of all the sections that the plan leaves without a backup."""
        return {key for rejection in self.rejected for key in rejection.keys}


def installs_by_pool(installs: Iterable[Install]) -> Counter[tuple[str, str]]:
    counts = Counter[tuple[str, str]]()
    for install in installs:
        counts[install.node, install.type] += install.count
    return counts


def installs_by_site(installs: Iterable[Install]) -> Counter[str]:
    counts = Counter[str]()
    for install in installs:
        counts[install.node] += install.count
    return counts


def modules_by_link(upgrades: Iterable[Modules]) -> Counter[Hop]:
    counts = Counter[Hop]()
    for modules in upgrades:
        counts[link_of(modules.link)] += modules.count
    return counts


def backups_by_chain(plan: Plan) -> Counter[str]:
    """How many distinct backups each chain has."""
    distinct = {backup.form for backup in plan.backups}
    return Counter(chain for chain, *_ in distinct)


def over_limit(plan: Plan, max_backups: int | None) -> dict[str, int]:
    """The chains that have more backups than that, with how many, in the plan's order."""
    if max_backups is None:
        return {}
    counts = backups_by_chain(plan)
    return {b.chain: counts[b.chain] for b in plan.backups if counts[b.chain] > max_backups}
