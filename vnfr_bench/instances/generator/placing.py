"""Where a chain's functions run: anywhere on its path, as in the paper, or at a few sites."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from vnfr_bench.instances.family import Family
from vnfr_bench.instances.generator.fitting import TABLE_3
from vnfr_bench.instances.generator.layout import Layout
from vnfr_bench.instances.generator.screen import Screen
from vnfr_bench.instances.generator.stream import Stream, rounded_up
from vnfr_bench.instances.nominal import NominalPaths
from vnfr_bench.instances.topologies.topology import Demand
from vnfr_bench.problem import Chain, Function, Instance, Section
from vnfr_bench.problem.fatal import Connectivity, fatal_failures
from vnfr_bench.problem.schemes import cut
from vnfr_bench.routing import latency_of

_NEAREST = 2
"""A service uses one of this many sites, those that are least out of its way."""


class OnPath:
    """The fastest path, and a random node of it for each function."""

    def __init__(self, screen: Screen, family: Family, stream: Stream) -> None:
        self.backup_load: dict[int, float] = defaultdict(float)
        """The traffic on each arc, by index, if every section took its fastest backup at once."""
        self.stray_load = 0.0
        """That of the chains which were kept without such a backup. It could go anywhere."""
        self._screen = screen
        self._family = family
        self._stream = stream
        self._paths = NominalPaths(screen.digraph)
        self._last: Chain

    def chain(self, name: str, demand: Demand, types: Sequence[str]) -> Chain | None:
        path = self._paths.between(demand.source, demand.target)
        stops = sorted(self._stream.below(len(path)) for _ in types)
        functions = tuple(
            Function(type_, path[stop], self._stream.within(self._family.ranges.max_latency))
            for type_, stop in zip(types, stops, strict=True)
        )
        chain = Chain(name, demand.rate, path, functions)
        self._last = chain
        if (backup_arcs := self._screen.backup_arcs(chain)) is None:
            if self._family.screen:
                return None
            self.stray_load += chain.rate
        for arc in backup_arcs or ():
            self.backup_load[arc] += chain.rate
        return _bounded(chain, self._family, self._paths.latency(path))

    def cause(self) -> str:
        return self._screen.cause(self._last.sections)


class AtSites:
    """One site or two, on the fastest path by them. It screens for ``segment`` and ``chain``."""

    def __init__(self, bare: Instance, layout: Layout, family: Family, stream: Stream) -> None:
        self._bare = bare
        self._sites = layout.running
        self._family = family
        self._stream = stream
        self._screen = Screen(bare)
        self._paths = NominalPaths(self._screen.digraph)
        self._connectivity = Connectivity(bare.arc)
        self._last: list[Section] = []

    def chain(self, name: str, demand: Demand, types: Sequence[str]) -> Chain | None:
        hosts = self._hosts(demand, len(types))
        path = [demand.source]
        for stop in (*hosts, demand.target):
            path += self._paths.between(path[-1], stop)[1:]
        bounds = self._family.ranges.max_latency
        functions = tuple(
            Function(
                type_, host, None if bounds == TABLE_3.max_latency else self._stream.within(bounds)
            )
            for type_, host in zip(types, hosts, strict=True)
        )
        chain = Chain(name, demand.rate, tuple(path), functions)
        self._last = self._sections(chain) if self._family.screen else []
        delay = 0.0
        for section in self._last:
            if (backup := self._screen.fastest_backup(section)) is None:
                return None
            nominal = self._paths.latency(section.path)
            delay = max(delay, latency_of(self._screen.digraph, backup) - nominal)
        return _bounded(chain, self._family, self._paths.latency(path) + delay)

    def cause(self) -> str:
        return self._screen.cause(self._last)

    def _hosts(self, demand: Demand, count: int) -> list[str]:
        first = self._near(demand.source, demand.target, self._sites)
        others = [site for site in self._sites if site != first]
        if count == 1 or not others or self._stream.below(2):
            return [first] * count
        moved = 1 + self._stream.below(count - 1)
        return [first] * (count - moved) + [self._near(first, demand.target, others)] * moved

    def _near(self, origin: str, destination: str, sites: Sequence[str]) -> str:
        def detour(site: str) -> float:
            legs = self._paths.between(origin, site), self._paths.between(destination, site)
            return sum(map(self._paths.latency, legs))

        return sorted(sites, key=detour)[self._stream.below(min(_NEAREST, len(sites)))]

    def _sections(self, chain: Chain) -> list[Section]:
        arcs = self._bare.arc
        hazards = self._bare.hazards
        fatal = fatal_failures(self._connectivity, [chain], hazards)[chain.id]
        whole = cut(chain, "chain", arcs, hazards, fatal)
        return list(dict.fromkeys((*whole, *cut(chain, "segment", arcs, hazards, fatal))))


def _bounded(chain: Chain, family: Family, latency: float) -> Chain:
    if family.latency_slack is None:
        return chain
    return replace(chain, max_latency=rounded_up(family.latency_slack * (1 + 1e-6) * latency))
