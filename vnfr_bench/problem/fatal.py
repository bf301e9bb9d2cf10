"""The failures that no plan can help: they leave no way between any two of a chain's ends."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from itertools import product, starmap

import networkx as nx

from vnfr_bench.problem.chain import Chain
from vnfr_bench.problem.failures import Failure, Hazards
from vnfr_bench.problem.network import Hop, link_of


def fatal_failures(
    network: "Connectivity", chains: Sequence[Chain], hazards: Hazards
) -> dict[str, frozenset[Failure]]:
    """By chain. The network is searched once for each failure that could cut it, not each chain."""
    fatal: dict[str, set[Failure]] = {chain.id: set() for chain in chains}
    at_stake: dict[Failure, list[Chain]] = defaultdict(list)
    for chain in chains:
        for failure in hazards.touches(chain.path):
            if takes_an_end(failure, chain):
                fatal[chain.id].add(failure)
            elif network.may_cut(failure) or chain.sources or chain.destinations:
                at_stake[failure].append(chain)
    for failure, touched in at_stake.items():
        for chain in network.cut_off(failure, touched):
            fatal[chain.id].add(failure)
    return {chain: frozenset(failures) for chain, failures in fatal.items()}


def takes_an_end(failure: Failure, chain: Chain) -> bool:
    """All of the chain's starts, or all of its ends."""
    is_down = failure.nodes.__contains__
    return bool(failure.nodes) and (
        all(map(is_down, chain.starts)) or all(map(is_down, chain.ends))
    )


class Connectivity:
    def __init__(self, hops: Collection[Hop]) -> None:
        one_way = [hop for hop in hops if hop[::-1] not in hops]
        self._directed = nx.DiGraph(list(hops)) if one_way else None
        self._two_way = nx.Graph([hop for hop in hops if hop[::-1] in hops])
        self._two_way.add_nodes_from(end for hop in one_way for end in hop)
        bridges = (block for block in nx.biconnected_components(self._two_way) if len(block) == 2)
        self._weak_links = {*map(link_of, one_way), *(tuple(sorted(ends)) for ends in bridges)}
        self._weak_nodes = set(nx.articulation_points(self._two_way)).union(*one_way)

    def may_cut(self, failure: Failure) -> bool:
        """A path gets round any other link or node on two-way links."""
        if failure.kind == "risk":
            return True
        return failure.where in self._weak_links or not self._weak_nodes.isdisjoint(failure.nodes)

    def cut_off(self, failure: Failure, chains: Sequence[Chain]) -> Iterator[Chain]:
        down = [hop for link in failure.links for hop in (link, link[::-1])]
        parts = nx.connected_components(nx.restricted_view(self._two_way, failure.nodes, down))
        part_of = {node: index for index, part in enumerate(parts) for node in part}
        left = self._directed and nx.restricted_view(self._directed, failure.nodes, down)

        def is_joined(source: str, target: str) -> bool:
            if source not in part_of or target not in part_of:  # it is down, or has no link
                return source == target and source not in failure.nodes
            is_in_reach = part_of[source] == part_of[target]
            return is_in_reach or bool(left and nx.has_path(left, source, target))

        for chain in chains:
            if not any(starmap(is_joined, product(chain.starts, chain.ends))):
                yield chain
