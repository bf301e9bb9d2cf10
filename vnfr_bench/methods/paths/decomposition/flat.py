"""The problem as flat arrays for the kernels, and the way back to routes."""

from collections.abc import Mapping, Sequence
from math import inf

import numpy as np

from vnfr_bench.methods.indexed import Indexed
from vnfr_bench.methods.paths.decomposition.arrays import Mix, Network, Sections
from vnfr_bench.routing import Floats, Ints, Route, spread

_CELLS = 2_000_000


class Flat:
    def __init__(self, indexed: Indexed) -> None:
        self.indexed, resources, digraph = indexed, indexed.resources, indexed.digraph
        self.sections, hosts, self.order = _sections(indexed)
        """The index of each section. Here they go class by class, which suits the cache."""
        own = self.sections
        are_apart = (np.diff(own.first_group) == 1).all()
        self.group_of = own.groups[own.first_group[own.class_of]] if are_apart else None
        """Each section's group, if none is in several."""
        self.most_functions = int(np.diff(self.sections.first_function).max())
        self.longest_walk = (self.most_functions + 1) * (indexed.nodes + 1)

        traffic = indexed.rates * (np.diff(indexed.first_function) + 1)
        heaviest = max(traffic[list(members)].sum() for members in indexed.groups)
        is_reached = np.zeros(len(resources), bool)
        is_reached[resources.of_arcs] = True
        is_reached[np.add.outer(np.unique(self.sections.first_pool), hosts)] = True
        binding = np.flatnonzero(is_reached & (resources.free.min(axis=0) < heaviest))
        # A pool at a closed site has a second column, which its opening supplies: that is y ≤ z.
        opening = indexed.purchases.opening[resources.supplier]
        closed = binding[opening[binding] > 0]
        self.resources = np.append(binding, closed)
        """Of each column."""
        self.free = np.ascontiguousarray(resources.free[:, self.resources][indexed.group_state])
        self.supplier = np.append(resources.supplier[binding], opening[closed])
        self.unit = np.append(resources.supply[binding], np.full(len(closed), heaviest))
        self.supply = self.unit * (self.supplier > 0)
        """What one of its ``supplier`` adds to each column; ``unit`` is never 0."""

        steps = int(np.flatnonzero(indexed.is_pool).max()) + 2
        columns = np.full((steps, max(len(resources.of_arcs), 2) + 1), -1)
        for column, step in enumerate(resources.step[self.resources].tolist()):
            columns[step, (columns[step] >= 0).sum()] = column
        self.shed = steps - 1
        self.network = Network(
            *_packed(digraph.exits),
            *_packed(digraph.entries),
            digraph.tails,
            digraph.heads,
            digraph.latency.weights,
            hosts,
            np.append(digraph.cost.weights, np.zeros(steps - indexed.arcs)),
            columns,
            resources.step[self.resources],
        )

    def empty_mix(self, routes: int) -> Mix:
        """With so many ``routes`` a section, as long as any that a good plan would take."""
        nominal = max(len(chain.path) for chain in self.indexed.instance.chains)
        steps = min(self.longest_walk, 24 + 3 * nominal + self.most_functions)
        shape = len(self.order), routes
        sizes, load = np.full(shape, -1, np.int32), np.zeros_like(self.free)
        return Mix(np.zeros((*shape, steps), np.int32), sizes, np.zeros(shape), load)

    def with_routes(self, mix: Mix, routes: Mapping[int, Route | None]) -> Mix:
        """These sections, by place here, take these routes or are shed. The load stays as it is."""
        rows = {place: self._steps_of(self.order.item(place), own) for place, own in routes.items()}
        if (more := max(map(len, rows.values()), default=0) - mix.steps.shape[2]) > 0:
            mix = mix._replace(steps=np.pad(mix.steps, ((0, 0), (0, 0), (0, more))))
        for place, steps in rows.items():
            mix.steps[place, 0, : len(steps)], mix.sizes[place, 0] = steps, len(steps)
            mix.shares[place] = 0
            mix.shares[place, 0] = 1
        return mix

    def needs(self, load: Floats, leeway: float = 1e-10) -> Floats:
        """How much of each purchase this load needs, unrounded."""
        beyond = (load / (1 + leeway) - self.free).max(axis=0, initial=0)
        needs = np.zeros(len(self.indexed.purchases))
        np.maximum.at(needs, self.supplier, beyond / self.unit)
        return needs

    def purchases_for(self, mix: Mix) -> Floats | None:
        """None if what the routes need cannot be bought."""
        resources, purchases = self.indexed.resources, self.indexed.purchases
        needs = self.needs(mix.load)
        bought = np.where(purchases.is_whole, np.ceil(needs), needs)
        takes = (bought[:, None] * purchases.takes).ravel()
        taken = np.bincount(purchases.site.ravel(), takes, len(resources))
        if (bought > purchases.most).any() or (taken > resources.site_limits).any():
            return None
        bought[purchases.opening[(bought > 0) & (purchases.opening > 0)]] = 1
        return bought

    def cost(self, mix: Mix) -> float:
        """Of whole routes and all that they need: infinite if that cannot be bought."""
        if (bought := self.purchases_for(mix)) is None:
            return inf
        return float(self.indexed.purchases.cost @ bought + self.route_costs(mix).sum())

    def route_costs(self, mix: Mix) -> Floats:
        if not self.network.cost.any():
            return np.zeros(len(mix.sizes))
        sections, numbers = np.nonzero(mix.shares)
        is_step = np.arange(mix.steps.shape[2]) < mix.sizes[sections, numbers, None]
        lengths = (self.network.cost[mix.steps[sections, numbers]] * is_step).sum(axis=1)
        traffic = mix.shares[sections, numbers] * self.sections.rate[sections]
        return np.bincount(sections, lengths * traffic, len(mix.sizes)).astype(float)

    def losses(self, mix: Mix) -> Floats:
        is_shed = (mix.sizes == 1) & (mix.steps[..., 0] == self.shed)
        return (mix.shares * is_shed).sum(axis=1) * self.indexed.losses[self.order]

    def _steps_of(self, section: int, route: Route | None) -> list[int]:
        indexed = self.indexed
        if route is None:
            return [self.shed]
        if not indexed.may_move[section]:
            return list(route.arcs)
        stops = list(zip(route.hosts, indexed.pools_of(section, route), strict=True))[::-1]
        steps, node = [], indexed.requests[section].origin
        for arc in (*route.arcs, None):
            while stops and stops[-1][0] == node:
                steps.append(stops.pop()[1])
            if arc is not None:
                steps.append(arc)
                node = indexed.digraph.head[arc]
        return steps

    def routes(self, mix: Mix, number: int = 0) -> dict[int, Route]:
        """Each section's route in that place of the mix, if any. Equal rows share one route."""
        indexed, known, routes = self.indexed, dict[tuple[int, bytes], Route](), {}
        arcs, nodes, origins = indexed.arcs, indexed.nodes, self.sections.origin.tolist()
        rows = zip(self.order.tolist(), origins, mix.steps[:, number], strict=True)
        for (section, origin, row), size in zip(rows, mix.sizes[:, number].tolist(), strict=True):
            if size < 0 or (size and row[0] == self.shed):
                continue
            if (key := (origin, row[:size].tobytes())) not in known:
                steps = row[:size].tolist()
                hosts = tuple([(step - arcs) % nodes for step in steps if step >= arcs])
                walk = tuple([step for step in steps if step < arcs])
                known[key] = Route.of(indexed.digraph, hosts or (origin,), walk)
            routes[section] = known[key]
        return routes


def _sections(indexed: Indexed) -> tuple[Sections, Ints, Ints]:
    """With the nodes that could host, and the order."""
    numbers: dict[object, int] = {}
    keys = zip(indexed.kinds[0].tolist(), (own.banned for own in indexed.requests), strict=True)
    class_of = np.array([numbers.setdefault(key, len(numbers)) for key in keys], np.int64)
    examples = np.unique(class_of, return_index=True)[1].tolist()
    room = np.array([indexed.requests[section].room for section in examples])
    for row, section in zip(room, examples, strict=True):
        row[list(indexed.requests[section].banned)] = 0

    order = np.argsort(class_of, kind="stable")
    requests = [indexed.requests[section] for section in order.tolist()]
    counts = (np.diff(indexed.first_function) * indexed.may_move)[order]
    places, functions = spread(indexed.first_function[order], counts)
    owners, resources = order[places], indexed.resources
    pools = np.add.outer(np.unique(indexed.function_pool[functions]), np.arange(indexed.nodes))
    could = resources.capacities(slice(None), indexed.purchases.most).max(axis=0)[pools] > 0
    hosts = np.flatnonzero(could.any(axis=0))
    may_host = np.empty((len(functions), len(hosts)), bool)
    positions, size = functions - indexed.first_function[owners], _CELLS // max(len(hosts), 1)
    for part in (slice(first, first + size) for first in range(0, len(functions), size)):
        may_host[part] = indexed.may_host(owners[part, None], positions[part, None], hosts)
    sections = Sections(
        np.array([request.origin for request in requests], np.int64),
        np.array([request.destination for request in requests], np.int64),
        indexed.rates[order],
        np.array([request.max_latency for request in requests], float),
        (indexed.losses / indexed.rates)[order] if indexed.may_shed else np.full(len(order), inf),
        np.append(0, np.cumsum(counts)),
        indexed.function_pool[functions],
        indexed.nominal_host[functions],
        may_host,
        class_of[order],
        room,
        *_packed([indexed.groups_of[section] for section in examples]),
    )
    return sections, hosts, order


def _packed(lists: Sequence[Sequence[int]]) -> tuple[Ints, Ints]:
    """Where each list starts, with the end of the last; and their items."""
    items = np.array([item for own in lists for item in own], np.int64)
    return np.cumsum([0, *map(len, lists)]), items
