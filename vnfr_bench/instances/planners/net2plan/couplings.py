"""Works out the latency, capacity and state of each link from the links that carry it.

Net2Plan calls a link *coupled* if a demand makes it, as a lightpath makes an IP link. Such a link
is as long as that demand's longest route, and is down when none of the routes is up.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from graphlib import CycleError, TopologicalSorter
from math import fsum

from vnfr_bench.instances.files import units
from vnfr_bench.instances.files.numerals import plain
from vnfr_bench.instances.files.text import MOST_LEVELS, TOO_DEEP, naming
from vnfr_bench.instances.planners.design import combinations_by_share
from vnfr_bench.instances.planners.net2plan import forwarding
from vnfr_bench.instances.planners.net2plan.elements import figure, is_marked_failed, limit
from vnfr_bench.instances.planners.net2plan.layers import Key, Layers, Rule, Walk
from vnfr_bench.problem import InputError

_SPEED = "propagationSpeedInKmPerSecond"
_MOST_STEPS = 1000
"""Bounds the links that a bundle stands for, since tunnels in tunnels multiply them."""

Way = tuple[float, tuple[Key, ...]]
"""A share of some traffic, and the links that it crosses."""


@dataclass(frozen=True)
class LinkState:
    latency: float
    capacity: float
    beneath: frozenset[Key]
    """The links whose failure takes this one down, itself among them."""
    ways: tuple[Way, ...]
    """How its traffic crosses its layer. A link that is no bundle is its only way."""
    failed_part: str = ""
    """Names what is marked as failed, if that keeps this link down."""
    is_unrouted: bool = False
    """It is coupled to a demand that has no route, so only its stored length is known."""
    depth: int = 0


class Couplings:
    def __init__(self, layers: Layers) -> None:
        self._layers = layers
        self.state: dict[Key, LinkState] = {}
        for link in self._lowest_first():
            with naming(f"link {link[1]}"):
                self.state[link] = self._stored(link)
            if demand := layers.carrier.get(link):
                with naming(f"demand {demand[1]}"):
                    self.state[link] = self._coupled(link, demand)

    def links_of(self, demand: Key, *, with_backups: bool = True) -> list[Key]:
        """The links that a demand's routes or rules name, whether they are up or not."""
        routes = self._all_routes(demand) if with_backups else self._routes(demand)
        routed = [link for route in routes for link in route.links]
        return [*routed, *(rule.link for rule in self._rules(demand))]

    def is_up(self, links: Iterable[Key]) -> bool:
        return not any(self.state[link].failed_part for link in links)

    def is_whole(self, link: Key) -> bool:
        """Whether nothing has failed on any route of the demand that carries the link."""
        demand = self._layers.carrier.get(link)
        return demand is None or self.is_up(self.links_of(demand))

    def working_walks(self, demand: Key) -> list[Walk]:
        """The ways that a demand takes today. A route that is down gives way to a backup route."""
        walks = []
        for route in self._routes(demand):
            if self.is_up(route.links):
                walks.append(route)
            elif spares := [spare for spare in route.backups if self.is_up(spare.links)]:
                occupied = spares[0].occupied if any(spares[0].occupied) else ()
                walks.append(Walk(route.traffic, spares[0].links, occupied))
        if any(walk.traffic for walk in walks):
            return walks
        rules = [rule for rule in self._rules(demand) if self.is_up([rule.link])]
        ends = self._layers.demand_ends(demand)
        ordered = forwarding.in_order(rules, *ends)
        return walks + forwarding.walks_of(ordered, *ends, self._layers.offered(demand))

    def ways_of(self, links: Sequence[Key]) -> list[Way]:
        """The walk over these links, with each bundle replaced by the links that carry it."""
        return list(combinations_by_share([self.state[link].ways for link in links]))

    def _lowest_first(self) -> list[Key]:
        beneath: dict[Key, list[Key]] = {link: [] for link in self._layers.of_link}
        beneath |= {link: self.links_of(demand) for link, demand in self._layers.carrier.items()}
        try:
            return list(TopologicalSorter(beneath).static_order())
        except CycleError as error:
            _, link_id = error.args[1][0]
            raise InputError(f"link {link_id} rests on itself; uncouple it") from None

    def _routes(self, demand: Key) -> list[Walk]:
        return self._layers.of_demand[demand].routes.get(demand, [])

    def _all_routes(self, demand: Key) -> list[Walk]:
        return [walk for route in self._routes(demand) for walk in (route, *route.backups)]

    def _rules(self, demand: Key) -> list[Rule]:
        return self._layers.of_demand[demand].rules.get(demand, [])

    def _stored(self, link: Key) -> LinkState:
        """The link as its element describes it."""
        element = self._layers.of_link[link].links[link]
        capacity = figure(element, "capacity", "linkCapacityInErlangs")
        km = figure(element, "lengthInKm", "linkLengthInKm")
        speed = limit(_SPEED, element.get(_SPEED, str(1000 * units.KM_PER_MS)))
        latency = units.converted(km, 1000 / speed) if speed else 0
        itself = (1, (link,))
        return LinkState(latency, capacity, frozenset([link]), (itself,), self._failed_part(link))

    def _failed_part(self, link: Key) -> str:
        layers = self._layers
        ends = layers.ends(link)
        names = [layers.site(end) for end in ends if end not in layers.virtual]
        for end in ends:
            if end not in layers.virtual and is_marked_failed(layers.nodes[end]):
                return f"node {layers.site(end)}"
        layer = layers.of_link[link]
        if is_marked_failed(layer.links[link]):
            return f"link {link[1]} of {layer.name}, {' to '.join(names)}"
        return ""

    def _coupled(self, link: Key, demand: Key) -> LinkState:
        state = self.state[link]
        below = [self.state[lower] for lower in self.links_of(demand)]
        depth = 1 + max((lower.depth for lower in below), default=0)
        if depth > MOST_LEVELS:
            raise InputError(f"the links that carry it are {TOO_DEEP}")
        walks = self.working_walks(demand)
        used = [lower for walk in walks for lower in walk.links] or self.links_of(demand)
        beneath = state.beneath.union(*(self.state[lower].beneath for lower in used))
        latency = self._longest_latency(demand)
        state = replace(state, beneath=beneath, depth=depth, is_unrouted=latency is None)
        if latency is not None:
            state = replace(state, latency=plain(float(f"{latency:.12g}")))
        if failed_parts := [lower.failed_part for lower in below if lower.failed_part]:
            if not walks:
                return replace(state, failed_part=state.failed_part or failed_parts[0])
            carried = fsum(walk.traffic for walk in walks)
            state = replace(state, capacity=min(state.capacity, carried))
        if walks and self._layers.is_bundle(link):
            state = replace(state, ways=self._members(walks))
        return state

    def _longest_latency(self, demand: Key) -> float | None:
        def latency_of(link: Key) -> float:
            return self.state[link].latency

        if routes := [route for route in self._all_routes(demand) if route.links]:
            return max(fsum(map(latency_of, route.links)) for route in routes)
        source, target = self._layers.demand_ends(demand)
        rules = forwarding.in_order(self._rules(demand), source, target)
        return forwarding.longest_latency(rules, target, latency_of)

    def _members(self, walks: Sequence[Walk]) -> tuple[Way, ...]:
        """A bundle's traffic is shared as its demand's is, or evenly if that has none."""
        weights = [walk.traffic for walk in walks]
        if not any(weights):
            weights = [1] * len(walks)
        total = fsum(weights)
        ways = tuple(
            (share * weight / total, links)
            for walk, weight in zip(walks, weights, strict=True)
            if weight
            for share, links in self.ways_of(walk.links)
        )
        if sum(len(links) for _, links in ways) > _MOST_STEPS:
            raise InputError(f"it bundles more than the limit of {_MOST_STEPS:,} links")
        return ways
