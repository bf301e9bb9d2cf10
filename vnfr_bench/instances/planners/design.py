"""What another tool's file says, in terms that serve both an instance and a topology."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from vnfr_bench.instances.files.numerals import parse_number, plain
from vnfr_bench.instances.files.text import naming
from vnfr_bench.instances.tables.circuits import circuit_names
from vnfr_bench.instances.tables.remarks import Remarks
from vnfr_bench.instances.topologies.topology import Site
from vnfr_bench.problem import Hop, InputError, Risk, link_of
from vnfr_bench.problem.numbers import LARGEST, show

NO_UNITS = "The file has no unit of traffic, so it is shown as Mbit/s"
ONE_PATH = "A demand that the file spreads over several ways takes one of them whole"


@dataclass(frozen=True)
class Circuit:
    """One direction. Several may join the same sites, and then ``name_circuits`` names them."""

    tail: str
    head: str
    latency: float
    capacity: float
    pair: str = ""
    """What it has in common with its way back, if the file says."""
    name: str = ""

    @property
    def link(self) -> Hop:
        """As a risk names it."""
        ends = link_of((self.tail, self.head))
        return (ends[0], self.name) if self.name else ends


@dataclass(frozen=True)
class Route:
    """Between two sites, its ``path`` may name one of their parallel circuits."""

    path: tuple[str, ...]
    share: float = 1


@dataclass(frozen=True)
class Flow:
    """A demand. Without ``routes`` it takes the fastest path."""

    name: str
    source: str
    target: str
    rate: float
    routes: tuple[Route, ...] = ()
    max_latency: float | None = None


@dataclass
class Design:
    """Everything refers to the sites by their names, which are unique."""

    sites: dict[str, Site] = field(default_factory=dict)
    circuits: list[Circuit] = field(default_factory=list)
    flows: list[Flow] = field(default_factory=list)
    risks: list[Risk] = field(default_factory=list)
    remarks: Remarks = field(default_factory=Remarks)
    routes_by_cost: bool = False
    """As an IGP does: parallel circuits share traffic evenly, but only the cheapest get any."""

    def name_circuits(self) -> None:
        """Those that run side by side. Without a ``pair``, the nth each way are one circuit."""
        hops = Counter((own.tail, own.head) for own in self.circuits if own.tail != own.head)
        keys: dict[int, tuple[Hop, str, int]] = {}
        met = Counter[tuple[Hop, str]]()
        for index, own in enumerate(self.circuits):
            if max(hops[hop := (own.tail, own.head)], hops[own.head, own.tail]) > 1:
                met[hop, own.pair] += 1
                keys[index] = link_of(hop), own.pair, met[hop, own.pair]
        distinct = list(dict.fromkeys(keys.values()))
        names = circuit_names([(ends, "") for ends, *_ in distinct], self.sites)
        name_of = dict(zip(distinct, names, strict=True))
        for index, key in keys.items():
            self.circuits[index] = replace(self.circuits[index], name=name_of[key])

    def bundles(self) -> dict[Hop, list[Circuit]]:
        bundles = defaultdict(list)
        for circuit in self.circuits:
            bundles[circuit.tail, circuit.head].append(circuit)
        return dict(bundles)

    def carrying(self, bundle: Sequence[Circuit]) -> list[Circuit]:
        """Those that get traffic while all are up."""
        least = min(circuit.latency for circuit in bundle)
        return [own for own in bundle if own.latency == least or not self.routes_by_cost]

    def risks_between_sites(self) -> tuple[Risk, ...]:
        """For a network in which parallel circuits are one link."""
        ends = {own.link: link_of((own.tail, own.head)) for own in self.circuits}
        links = (dict.fromkeys(ends[link] for link in risk.links) for risk in self.risks)
        return tuple(replace(r, links=tuple(own)) for r, own in zip(self.risks, links, strict=True))


def amount(name: str, text: str) -> float:
    """A number from 0. Tools write "no limit" as a huge one, which becomes our largest."""
    with naming(name):
        number = LARGEST if text.strip().lower() in ("inf", "infinity") else parse_number(text)
        if number < 0:
            raise InputError(f"must be 0 or more, not {show(number)}")
    return plain(min(number, LARGEST))
