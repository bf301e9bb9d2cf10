"""A network as its source gives it. What the source lacks is None, and is drawn later."""

from dataclasses import dataclass, field

from vnfr_bench.problem import Risk

LINK_AMOUNTS = ("latency", "bandwidth", "unit_cost")


@dataclass(frozen=True)
class Site:
    id: str
    lon: float | None = None
    lat: float | None = None


@dataclass(frozen=True)
class Link:
    """Both directions between two sites."""

    source: str
    target: str
    latency: float | None = None
    bandwidth: float | None = None
    unit_cost: float | None = None
    one_way: bool = field(default=False, compare=False)
    """Only while it is being read: the file gives this direction alone."""


@dataclass(frozen=True)
class Demand:
    source: str
    target: str
    rate: float


@dataclass(frozen=True, repr=False)
class Topology:
    """A real network, before chains and functions are drawn on it.

    Attributes:
        name: A label.
        nodes: The sites, with unique ids.
        links: At most one for each pair of sites.
        demands: Traffic between sites, if the source has any.
        notes: What was taken, merged or left out in reading, and in which units.
        risks: Shared-risk groups, if the source has any.
    """

    name: str
    nodes: tuple[Site, ...]
    links: tuple[Link, ...]
    demands: tuple[Demand, ...] = ()
    notes: tuple[str, ...] = ()
    risks: tuple[Risk, ...] = ()

    def __repr__(self) -> str:
        sizes = f"{len(self.nodes)} nodes, {len(self.links)} links, {len(self.demands)} demands"
        return f"<Topology {self.name!r}: {sizes}>"
