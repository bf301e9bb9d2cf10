"""What another tool's file says, in terms that serve both an instance and a topology."""

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import accumulate, chain, pairwise
from typing import TypeVar

from vnfr_bench.instances.files.numerals import parse_number, plain
from vnfr_bench.instances.files.text import naming
from vnfr_bench.instances.tables.circuits import circuit_names
from vnfr_bench.instances.tables.remarks import Remarks
from vnfr_bench.instances.topologies.topology import Site
from vnfr_bench.problem import Hop, InputError, Risk, link_of
from vnfr_bench.problem.numbers import LARGEST, show

NO_UNITS = "The file has no unit of traffic, so it is shown as Mbit/s"

_Step = TypeVar("_Step")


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

    @property
    def stops(self) -> tuple[str, ...]:
        """As a chain's path names it."""
        return (self.tail, self.name, self.head) if self.name else (self.tail, self.head)


@dataclass(frozen=True)
class Route:
    """Between two sites, its ``path`` may name one of their parallel circuits."""

    path: tuple[str, ...]
    share: float = 1


@dataclass(frozen=True)
class Flow:
    """A demand from any source to any target. Without ``routes`` it takes the fastest path."""

    name: str
    sources: tuple[str, ...]
    targets: tuple[str, ...]
    rate: float
    routes: tuple[Route, ...] = ()
    max_latency: float | None = None

    @property
    def pairs(self) -> list[Hop]:
        """The different sites between which it may run: those of its routes, if it has any."""
        ends = [(route.path[0], route.path[-1]) for route in self.routes]
        ends = ends or [(source, target) for source in self.sources for target in self.targets]
        return [(source, target) for source, target in ends if source != target]


@dataclass
class Design:
    """Everything refers to the sites by their names, which are unique."""

    sites: dict[str, Site] = field(default_factory=dict)
    circuits: list[Circuit] = field(default_factory=list)
    flows: list[Flow] = field(default_factory=list)
    risks: list[Risk] = field(default_factory=list)
    remarks: Remarks = field(default_factory=Remarks)
    overhead: dict[Hop, float] = field(default_factory=lambda: defaultdict(float))
    """What today's routes occupy of a hop beyond their traffic. It may be below 0."""
    routes_by_cost: bool = False
    """As an IGP does: parallel circuits share traffic evenly, but only the cheapest get any."""

    def name_circuits(self) -> None:
        """Name the parallel circuits. Without a ``pair``, the nth each way are one circuit."""
        hops = [(circuit.tail, circuit.head) for circuit in self.circuits]
        count = Counter((tail, head) for tail, head in hops if tail != head)
        keys: dict[int, tuple[Hop, str, int]] = {}
        met = Counter[tuple[Hop, str]]()
        for index, (hop, circuit) in enumerate(zip(hops, self.circuits, strict=True)):
            if max(count[hop], count[hop[::-1]]) > 1:
                met[hop, circuit.pair] += 1
                keys[index] = link_of(hop), circuit.pair, met[hop, circuit.pair]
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
        """The parallel circuits that get traffic while all are up."""
        if not self.routes_by_cost:
            return list(bundle)
        least = min(circuit.latency for circuit in bundle)
        return [circuit for circuit in bundle if circuit.latency == least]

    def risks_between_sites(self) -> tuple[Risk, ...]:
        """The risks of a network in which parallel circuits are one link."""
        ends = {circuit.link: link_of((circuit.tail, circuit.head)) for circuit in self.circuits}
        return tuple(
            replace(risk, links=tuple(dict.fromkeys(ends[link] for link in risk.links)))
            for risk in self.risks
        )


def combinations_by_share(
    stages: Sequence[Sequence[tuple[float, tuple[_Step, ...]]]],
) -> Iterator[tuple[float, tuple[_Step, ...]]]:
    """Join one option of each stage into a whole way, so that every option gets its share.

    An option is a weight and some steps. Each stage divides the line from 0 to 1 among its options.
    One way for each piece between two marks is enough, where all combinations would be too many.
    """
    marks = []
    for options in stages:
        sums = list(accumulate(weight for weight, _ in options))
        marks.append([round(total / sums[-1], 12) for total in sums])
    for start, end in pairwise(sorted({0, 1, *chain.from_iterable(marks)})):
        taken = (
            options[bisect_left(ends, end)] for options, ends in zip(stages, marks, strict=True)
        )
        yield end - start, tuple(step for _, steps in taken for step in steps)


def amount(name: str, text: str) -> float:
    """A number from 0. Tools write "no limit" as a huge one, which becomes our largest."""
    with naming(name):
        number = LARGEST if text.strip().lower() in ("inf", "infinity") else parse_number(text)
        if number < 0:
            raise InputError(f"must be 0 or more, not {show(number)}")
    return plain(min(number, LARGEST))
