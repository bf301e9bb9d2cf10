"""The flat problem, packed into the kernels' arrays."""

from collections.abc import Sequence
from math import inf

import numpy as np
from scipy.sparse import csr_matrix

from vnfr_bench.methods.flat import FlatProblem
from vnfr_bench.methods.kernels.arrays import Network, Sections
from vnfr_bench.routing import Floats, Ints, Mask, spread

_CELLS = 1_000_000
"""Functions times hosts that are looked at in one go."""


class Packed:
    """Sections go class by class, which suits the cache, and are named by their place here.

    Each row has some capacity ``free``, and a ``supplier`` of which one unit adds its ``supply``.
    Up to ``most_links`` linking rows are kept, for the sections of the highest rates.
    """

    def __init__(self, flat: FlatProblem, most_links: int = 0) -> None:
        self.flat = flat
        sections, hosts, self.order = _sections(flat)
        """The index in the flat problem of each section here."""
        self.most_functions = int(np.diff(sections.first_function).max())
        self.longest_walk = (self.most_functions + 1) * (flat.nodes + 1)
        self.group_of: Ints | None = None
        """Each section's group, if none is in several."""
        if (np.diff(sections.first_group) == 1).all():
            self.group_of = sections.groups[sections.first_group[sections.class_of]]

        resources = flat.resources
        traffic = _most_traffic(flat)
        binding = _binding(flat, sections, hosts, traffic)
        # A pool at a closed site has a second column, which its opening supplies.
        opening = flat.purchases.opening[resources.supplier]
        closed = binding[opening[binding] > 0]
        self.resources = np.append(binding, closed)
        """Of each column."""
        self.is_opening_column: Mask = np.arange(len(self.resources)) >= len(binding)
        self.network = _network(flat, hosts, self.resources)
        self._crumb = 1e-10 * float(flat.rates.min())
        """What may be left of a load that was added and taken off again."""
        self.shed = len(self.network.cost) - 1

        suppliers = np.append(resources.supplier[binding], opening[closed])
        free = resources.free[:, self.resources][flat.group_state]
        unit = np.append(resources.supply[binding], np.full(len(closed), traffic.max()))
        # An instance is of no more use to a group than the traffic that it could get.
        useful = np.clip(traffic[:, self.resources] - free, 1e-6 * unit, unit)
        supply = np.where(flat.is_pool[self.resources], useful, unit)

        self.sections, link_suppliers, link_supply = _linked(
            flat, sections, hosts, self.order, free.size, most_links
        )
        self.shape = free.shape
        """Groups and columns."""
        self.supplier: Ints = np.append(np.tile(suppliers, len(free)), link_suppliers)
        self.free: Floats = np.append(free, np.zeros(len(link_supply)))
        self.unit: Floats = np.append(np.tile(unit, len(free)), link_supply)
        """What a unit of the supplier adds in full. It is never 0."""
        self.supply: Floats = np.append(supply, link_supply) * (self.supplier > 0)

    def table(self, of_rows: Floats) -> Floats:
        """A view by group and column, without the linking rows."""
        return of_rows[: self.shape[0] * self.shape[1]].reshape(self.shape)

    def limits(self, bought: Floats) -> Floats:
        """The most load that fits each row, with leeway for rounding."""
        return (self.free + self.unit * bought[self.supplier]) * (1 + 1e-11) + self._crumb

    def worth(self, prices: Floats) -> Floats:
        """Of a unit of each purchase, at these prices of the rows."""
        worth = np.bincount(self.supplier, prices * self.supply, len(self.flat.purchases))
        return worth.astype(float)

    def needs(self, load: Floats, leeway: float = 1e-10) -> Floats:
        """How much of each purchase this load needs, unrounded."""
        columns = slice(self.shape[1])
        load = self.table(load) / (1 + leeway) - (self._crumb if leeway else 0)
        beyond = (load - self.table(self.free)).max(axis=0, initial=0)
        needs = np.zeros(len(self.flat.purchases))
        np.maximum.at(needs, self.supplier[columns], beyond / self.unit[columns])
        return needs

    def purchases_for(self, load: Floats) -> Floats | None:
        """None if what the load needs cannot be bought."""
        purchases = self.flat.purchases
        needs = self.needs(load)
        bought = np.where(purchases.is_whole, np.ceil(needs), self.needs(load, 0) * (needs > 0))
        bought[purchases.opening[(bought > 0) & (purchases.opening > 0)]] = 1
        return bought if self.flat.resources.can_buy(bought) else None


def _most_traffic(flat: FlatProblem) -> Floats:
    """The most that each group could put on each resource, with an arc once on each leg."""
    functions = np.diff(flat.first_function)
    owners = np.repeat(np.arange(len(functions), dtype=np.int64), functions)
    shape = len(functions), len(flat.resources)
    by_type = flat.membership @ csr_matrix(
        (flat.rates[owners], (owners, flat.function_pool)), shape
    )
    on_arcs = flat.membership @ (flat.rates * (functions + 1))
    traffic = np.repeat(on_arcs[:, None], len(flat.resources), axis=1)
    for first in flat.resources.first_pool.values():
        traffic[:, first : first + flat.nodes] = by_type[:, [first]].toarray()
    return traffic


def _binding(flat: FlatProblem, sections: Sections, hosts: Ints, traffic: Floats) -> Ints:
    """The resources that some group could overload, but for a reserve that costs nothing."""
    resources = flat.resources
    purchases = flat.purchases
    is_reached = np.zeros(len(resources), bool)
    is_reached[resources.of_arcs] = True
    is_reached[np.add.outer(np.unique(sections.first_pool), hosts)] = True
    is_free = (~purchases.is_whole & (purchases.cost == 0))[resources.supplier]
    could_fill = (resources.free[flat.group_state] < traffic).any(axis=0)
    return np.flatnonzero(is_reached & could_fill & ~is_free)


def _network(flat: FlatProblem, hosts: Ints, column_resources: Ints) -> Network:
    resources = flat.resources
    digraph = flat.digraph
    steps = int(np.flatnonzero(flat.is_pool).max()) + 2
    columns = np.full((steps, 2), -1, np.int64)
    for column, step in enumerate(resources.step[column_resources].tolist()):
        columns[step, (columns[step] >= 0).sum()] = column
    host_at = np.full(steps, -1, np.int64)
    for first in resources.first_pool.values():
        host_at[first + hosts] = np.arange(len(hosts), dtype=np.int64)
    return Network(
        *_joined(digraph.exits),
        *_joined(digraph.entries),
        digraph.tails,
        digraph.heads,
        digraph.latency.weights,
        hosts,
        host_at,
        np.append(digraph.cost.weights, np.zeros(steps - flat.arcs)),
        columns,
        resources.step[column_resources],
    )


def _sections(flat: FlatProblem) -> tuple[Sections, Ints, Ints]:
    """Without linking rows; with the nodes that could host, and the order."""
    numbers: dict[object, int] = {}
    keys = zip(flat.kinds[0].tolist(), (request.banned for request in flat.requests), strict=True)
    class_of = np.array([numbers.setdefault(key, len(numbers)) for key in keys], np.int64)
    examples = np.unique(class_of, return_index=True)[1].tolist()
    room = np.array([flat.requests[section].room for section in examples])
    for row, section in zip(room, examples, strict=True):
        row[list(flat.requests[section].banned)] = 0

    order = np.argsort(class_of, kind="stable")
    requests = [flat.requests[section] for section in order.tolist()]
    counts = (np.diff(flat.first_function) * flat.may_move)[order]
    places, functions = spread(flat.first_function[order], counts)
    owners = order[places]
    positions = functions - flat.first_function[owners]
    pools = np.add.outer(
        np.unique(flat.function_pool[functions]), np.arange(flat.nodes, dtype=np.int64)
    )
    largest = flat.resources.capacities(slice(None), flat.purchases.most).max(axis=0)
    hosts = np.flatnonzero(largest[pools].any(axis=0))
    may_host = np.empty((len(functions), len(hosts)), bool)
    size = _CELLS // max(len(hosts), 1)
    for part in (slice(first, first + size) for first in range(0, len(functions), size)):
        may_host[part] = flat.may_host(owners[part, None], positions[part, None], hosts)

    sections = Sections(
        np.array([request.origin for request in requests], np.int64),
        np.array([request.destination for request in requests], np.int64),
        flat.rates[order],
        np.array([request.max_latency for request in requests], float),
        (flat.losses / flat.rates)[order] if flat.may_shed else np.full(len(order), inf),
        np.append(0, np.cumsum(counts)),
        flat.function_pool[functions],
        flat.nominal_host[functions],
        may_host,
        np.zeros(len(functions), np.int64),
        np.full((1, len(hosts), 2), -1, np.int64),
        class_of[order],
        room,
        *_joined([flat.groups_of[section] for section in examples]),
    )
    return sections, hosts, order


def _linked(
    flat: FlatProblem, sections: Sections, hosts: Ints, order: Ints, first_row: int, most: int
) -> tuple[Sections, Ints, Floats]:
    """With y ≤ x and y ≤ z where what is free does not take a section; and those rows' supply."""
    owners = np.repeat(np.arange(len(order), dtype=np.int64), np.diff(sections.first_function))
    chosen = np.argsort(-sections.rate[owners], kind="stable")[: most // max(len(hosts), 1)]
    pools = sections.first_pool[chosen, None] + hosts
    needs = flat.needs_alone(order[owners[chosen], None], pools) * sections.may_host[chosen]
    installs = flat.resources.supplier[pools]
    suppliers = np.stack([installs, flat.purchases.opening[installs]], axis=2)
    rates = np.broadcast_to(sections.rate[owners[chosen], None], needs.shape)
    supply = np.stack([rates / np.maximum(needs, 1), rates], axis=2)
    has_row = (needs[:, :, None] > 0) & (suppliers > 0)

    links = np.full((1 + len(chosen), len(hosts), 2), -1, np.int64)
    links[1:][has_row] = first_row + np.arange(has_row.sum(), dtype=np.int64)
    link_of = np.zeros(len(owners), np.int64)
    link_of[chosen] = 1 + np.arange(len(chosen), dtype=np.int64)
    return sections._replace(link_of=link_of, links=links), suppliers[has_row], supply[has_row]


def _joined(lists: Sequence[Sequence[int]]) -> tuple[Ints, Ints]:
    """Where each list starts, with the end of the last; and their items."""
    items = np.array([item for items in lists for item in items], np.int64)
    return np.cumsum([0, *map(len, lists)], dtype=np.int64), items
