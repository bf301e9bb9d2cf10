"""The substrate: sites, the arcs between them, and the kinds of function that they can run."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from vnfr_bench.problem.errors import InputError
from vnfr_bench.problem.numbers import require_amount, require_count, require_share

Hop = tuple[str, str]
"""An arc, named by its tail and its head."""


SLOTS = "slots"
"""The resource that every site has, and of which every instance takes one."""


def link_of(hop: Hop) -> Hop:
    """One name for an arc and its reverse."""
    return hop if hop[0] <= hop[1] else (hop[1], hop[0])


def require_id(kind: str, value: object) -> None:
    if not isinstance(value, str) or not value:
        raise InputError(f"a {kind} id must be text that is not empty, not {value!r}")


def _amounts_by_resource(place: str, name: str, amounts: object) -> dict[str, float]:
    if not isinstance(amounts, Mapping):
        raise InputError(f"{place}: give {name} as in {{cores: 8, memory: 32}}, not {amounts!r}")
    for resource, amount in amounts.items():
        require_id("resource", resource)
        if resource == SLOTS:
            raise InputError(f"{place}: slots are counted apart; leave them out of {name}")
        require_amount(place, f"{resource} in {name}", amount)
    return dict(amounts)


@dataclass(frozen=True)
class Node:
    """A site.

    Attributes:
        id: A unique name.
        slots: How many new instances fit.
        opening_cost: Paid once if the node is closed and gets an instance.
        open: Whether it is open though it runs nothing.
        lon: Its longitude, for maps.
        lat: Its latitude.
        unavailability: The share of the time that it is down.
        joins: ``Instance`` sets it, on the nodes that stand for parallel circuits.
        resources: How much of each is free for new instances, as in ``{"cores": 48}``. One that is
            not listed is no limit.
    """

    id: str
    slots: int
    opening_cost: float
    open: bool = False
    lon: float | None = None
    lat: float | None = None
    unavailability: float = 0
    joins: Hop | None = field(default=None, repr=False)
    resources: Mapping[str, float] = field(default_factory=dict, hash=False)

    def __post_init__(self) -> None:
        require_id("node", self.id)
        place = f"node {self.id!r}"
        resources = _amounts_by_resource(place, "resources", self.resources)
        object.__setattr__(self, "resources", resources)
        require_count(place, "slots", self.slots)
        require_amount(place, "opening_cost", self.opening_cost)
        require_share(place, "unavailability", self.unavailability)
        for name, value in (("lon", self.lon), ("lat", self.lat)):
            if value is not None and not math.isfinite(value):
                raise InputError(f"{place}: {name} must be a finite number, not {value}")

    @property
    def limits(self) -> dict[str, float]:
        """Its slots, and then its resources."""
        return {SLOTS: self.slots, **self.resources}


@dataclass(frozen=True)
class Arc:
    """One direction of a link.

    Attributes:
        tail: The node that it leaves.
        head: The node that it enters.
        latency: In any one unit of time.
        bandwidth: What is left for backup traffic.
        unit_cost: The price of one unit of that traffic.
        unavailability: The share of the time that the link is down. Both its arcs have the same.
        circuit: Its name, which each of several links between two sites needs. Elsewhere it is a
            mere label.
    """

    tail: str
    head: str
    latency: float
    bandwidth: float
    unit_cost: float
    unavailability: float = 0
    circuit: str = field(default="", compare=False)

    def __post_init__(self) -> None:
        place = f"arc {self.tail!r} -> {self.head!r}"
        if self.tail == self.head:
            raise InputError(f"{place}: an arc must join two different nodes")
        for name in ("latency", "bandwidth", "unit_cost"):
            require_amount(place, name, getattr(self, name))
        require_share(place, "unavailability", self.unavailability)
        if self.circuit != "":
            require_id("circuit", self.circuit)


@dataclass(frozen=True)
class Risk:
    """Links and nodes that fail together, as the fibres in a duct or the sites on a power feed.

    Attributes:
        id: A unique name.
        links: Each by its ends. Two sites stand for all the circuits between them; an end and a
            circuit's name, for that one.
        nodes: Their ids.
        unavailability: The share of the time that the risk has struck.
    """

    id: str
    links: tuple[Hop, ...] = ()
    nodes: tuple[str, ...] = ()
    unavailability: float = 0

    def __post_init__(self) -> None:
        require_id("risk", self.id)
        require_share(f"risk {self.id!r}", "unavailability", self.unavailability)
        object.__setattr__(self, "links", tuple(map(tuple, self.links)))
        object.__setattr__(self, "nodes", tuple(self.nodes))
        for link in self.links:
            if len(link) != 2:
                raise InputError(
                    f"risk {self.id!r}: name each link by its two ends, as in [[A, B], [A, C]], "
                    f"not {list(link)}"
                )


@dataclass(frozen=True)
class FunctionType:
    """A kind of function, such as a firewall.

    Attributes:
        id: A unique name.
        max_rate: The traffic that one instance can process.
        install_cost: Of one instance: one number, or one for each node with slots.
        needs: How much of each of a site's ``resources`` one instance takes.
    """

    id: str
    max_rate: float
    install_cost: float | Mapping[str, float]
    needs: Mapping[str, float] = field(default_factory=dict, hash=False)

    def __post_init__(self) -> None:
        require_id("function", self.id)
        place = f"function {self.id!r}"
        object.__setattr__(self, "needs", _amounts_by_resource(place, "needs", self.needs))
        require_amount(place, "max_rate", self.max_rate, positive=True)
        if isinstance(self.install_cost, Mapping):
            for node, cost in self.install_cost.items():
                require_amount(place, f"install_cost at {node!r}", cost)
        else:
            require_amount(place, "install_cost", self.install_cost)

    @property
    def takes(self) -> dict[str, float]:
        """A slot, and then its needs."""
        return {SLOTS: 1, **self.needs}

    def cost_at(self, node: str) -> float:
        """What one new instance costs at that node."""
        if isinstance(self.install_cost, Mapping):
            return self.install_cost.get(node, 0.0)  # only nodes without slots may be missing
        return self.install_cost


@dataclass(frozen=True)
class Install:
    """Instances of one function type at one node: deployed, or new in a plan.

    Attributes:
        node: The node's id.
        type: The function type's id.
        count: How many.
    """

    node: str
    type: str
    count: int

    def __post_init__(self) -> None:
        require_count(f"instances of {self.type!r} at {self.node!r}", "count", self.count)


@dataclass(frozen=True)
class Upgrade:
    """A module of bandwidth, which is bought a whole number of times.

    Attributes:
        link: The link's two ends. One of several parallel circuits is given by either end and its
            name.
        bandwidth: What one module adds to each direction.
        cost: Of one module.
        most: How many may be bought; None for no limit.
    """

    link: Hop
    bandwidth: float
    cost: float
    most: int | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "link", _two_ends("an upgrade", self.link))
        place = f"upgrade of {self.link[0]!r} - {self.link[1]!r}"
        require_amount(place, "bandwidth", self.bandwidth, positive=True)
        require_amount(place, "cost", self.cost)
        if self.most is not None:
            require_count(place, "most", self.most)


@dataclass(frozen=True)
class Modules:
    """What a plan buys of an ``Upgrade``.

    Attributes:
        link: The link's two ends.
        count: How many modules.
    """

    link: Hop
    count: int

    def __post_init__(self) -> None:
        object.__setattr__(self, "link", _two_ends("an upgrade", self.link))
        require_count(f"upgrade of {self.link[0]!r} - {self.link[1]!r}", "count", self.count)


def _two_ends(owner: str, link: Sequence[str]) -> Hop:
    if isinstance(link, str) or len(link) != 2:
        raise InputError(f"{owner} names its link by the two ends, as in [A, B], not {link!r}")
    return link[0], link[1]
