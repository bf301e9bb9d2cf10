"""Between the kernels' mixes and the routes of the flat problem."""

from collections.abc import Iterator, Mapping
from functools import cached_property

import numpy as np

from vnfr_bench.methods.flat import FlatProblem
from vnfr_bench.methods.kernels.arrays import Mix
from vnfr_bench.methods.kernels.packing import Packed
from vnfr_bench.routing import Floats, Route

_DETOUR = 10
"""Steps beyond the longest nominal path, for which there is always room."""
_ROOMY = 10_000_000
"""So many steps may be set aside for routes of any length."""


class PackedRoutes(Mapping[int, Route]):
    """The routes in one place of a mix, which must not change. They are decoded on first use."""

    def __init__(self, packed: Packed, mix: Mix, number: int = 0) -> None:
        self.packed = packed
        self.mix = mix
        self._number = number

    def __getitem__(self, section: int) -> Route:
        return self._routes[section]

    def __iter__(self) -> Iterator[int]:
        return iter(self._routes)

    def __len__(self) -> int:
        return len(self._routes)

    @cached_property
    def _routes(self) -> dict[int, Route]:
        packed = self.packed
        mix = self.mix
        number = self._number
        places = np.flatnonzero((mix.shares[:, number] > 0) & ~is_shed(packed, mix)[:, number])
        known: dict[tuple[int, bytes], Route] = {}
        routes = {}
        columns = places, packed.order[places], packed.sections.origin[places]
        for place, section, origin in zip(*(column.tolist() for column in columns), strict=True):
            steps = mix.steps[place, number, : mix.sizes.item(place, number)]
            if (key := (origin, steps.tobytes())) not in known:
                known[key] = route_of(packed.flat, origin, steps.tolist())
            routes[section] = known[key]
        return routes


def empty_mix(packed: Packed, routes: int) -> Mix:
    """With room for so many ``routes`` a section, as long as any that a good plan would take."""
    shape = len(packed.order), routes
    nominal = max(len(chain.path) for chain in packed.flat.instance.chains)
    likely = _DETOUR + nominal + packed.most_functions
    steps = min(packed.longest_walk, 4 * likely, max(likely, _ROOMY // (shape[0] * routes)))
    return Mix(
        np.zeros((*shape, steps), np.int32),
        np.full(shape, -1, np.int32),
        np.zeros(shape),
        np.zeros(len(packed.free)),
    )


def with_routes(packed: Packed, mix: Mix, routes: Mapping[int, Route | None]) -> Mix:
    """These sections, by place in the mix, take these routes or are shed. The load is stale."""
    lists = {
        place: steps_of(packed.flat, packed.order.item(place), route) if route else [packed.shed]
        for place, route in routes.items()
    }
    longest = max(map(len, lists.values()), default=0)
    assert longest <= packed.longest_walk, "a leg of a route has a cycle"
    if (more := longest - mix.steps.shape[2]) > 0:
        mix = mix._replace(steps=np.pad(mix.steps, ((0, 0), (0, 0), (0, more))))
    for place, steps in lists.items():
        mix.steps[place, 0, : len(steps)] = steps
        mix.sizes[place, 0] = len(steps)
        mix.shares[place] = 0
        mix.shares[place, 0] = 1
    return mix


def mix_of(packed: Packed, routes: Mapping[int, Route]) -> Mix:
    """A new mix, in which a section without a route is shed. The load is stale."""
    if isinstance(routes, PackedRoutes) and routes.packed is packed:
        return routes.mix.copy()
    by_place = dict(enumerate(map(routes.get, packed.order.tolist())))
    return with_routes(packed, empty_mix(packed, 1), by_place)


def largest_shares(mix: Mix) -> Mix:
    """Each section's main route, for all its traffic. The load is stale."""
    chosen = np.arange(len(mix.sizes), dtype=np.int64)[:, None], mix.shares.argmax(axis=1)[:, None]
    return Mix(mix.steps[chosen], mix.sizes[chosen], np.ones((len(mix.sizes), 1)), mix.load.copy())


def is_shed(packed: Packed, mix: Mix) -> np.ndarray:
    return (mix.sizes == 1) & (mix.steps[..., 0] == packed.shed)


def losses(packed: Packed, mix: Mix) -> Floats:
    """The loss of each section, from the share of it that is shed."""
    if not packed.flat.may_shed:
        return np.zeros(len(mix.sizes))
    return (mix.shares * is_shed(packed, mix)).sum(axis=1) * packed.flat.losses[packed.order]


def route_costs(packed: Packed, mix: Mix) -> Floats:
    """What each section pays for its routes."""
    costs = packed.network.cost
    if not costs.any():
        return np.zeros(len(mix.sizes))
    sections, numbers = np.nonzero(mix.shares)
    longest = mix.sizes.max()
    is_step = np.arange(longest) < mix.sizes[sections, numbers, None]
    lengths = (costs[mix.steps[sections, numbers, :longest]] * is_step).sum(axis=1)
    traffic = mix.shares[sections, numbers] * packed.sections.rate[sections]
    return np.bincount(sections, lengths * traffic, len(mix.sizes)).astype(float)


def route_of(flat: FlatProblem, origin: int, steps: list[int]) -> Route:
    hosts = tuple([(step - flat.arcs) % flat.nodes for step in steps if step >= flat.arcs])
    arcs = tuple([step for step in steps if step < flat.arcs])
    return Route.of(flat.digraph, hosts or (origin,), arcs)


def steps_of(flat: FlatProblem, section: int, route: Route) -> list[int]:
    if not flat.may_move[section]:
        return list(route.arcs)
    stops = list(zip(route.hosts, flat.pools_of(section, route), strict=True))[::-1]
    steps = []
    node = flat.requests[section].origin
    for arc in (*route.arcs, None):
        while stops and stops[-1][0] == node:
            steps.append(stops.pop()[1])
        if arc is not None:
            steps.append(arc)
            node = flat.digraph.head[arc]
    return steps
