"""Draws the nodes and links of a random graph, as in the paper, or of a sparse mesh."""

from collections import Counter
from itertools import pairwise
from math import ceil, isqrt

from networkx.utils import UnionFind

from vnfr_bench.instances.family import MOST_LINKS
from vnfr_bench.instances.generator.stream import Stream
from vnfr_bench.instances.topologies.topology import Link, Site, Topology
from vnfr_bench.problem import InputError


def random_network(name: str, nodes: int, density: float, stream: Stream) -> Topology:
    """A random path through all nodes, then random links up to ``density`` of all pairs."""
    pairs = nodes * (nodes - 1) // 2
    wanted = round(density * pairs)
    sizes = f"density {density:g} on {nodes} nodes gives {wanted:,} links"
    if wanted < nodes:
        enough = ceil(10_000 * nodes / pairs) / 10_000
        raise InputError(
            f"{sizes}, but nothing can be protected with fewer than {nodes}, which make one cycle; "
            f"raise density to {enough:g} or more"
        )
    if wanted > MOST_LINKS:
        raise InputError(f"{sizes}, and the limit is {MOST_LINKS:,}; lower density or nodes")

    links = {(min(hop), max(hop)) for hop in pairwise(stream.shuffled(range(nodes)))}
    while len(links) < wanted:
        hop = stream.pair(range(nodes))
        links.add((min(hop), max(hop)))
    return Topology(
        name,
        tuple(Site(f"n{index}") for index in range(nodes)),
        tuple(Link(f"n{tail}", f"n{head}") for tail, head in sorted(links)),
    )


def random_mesh(name: str, nodes: int, degree: float, stream: Stream) -> Topology:
    """Part of a square grid: a spanning tree, a second link for each leaf, then random links."""
    width = isqrt(nodes - 1) + 1
    across = [(node, node + 1) for node in range(nodes - 1) if (node + 1) % width]
    grid = stream.shuffled([*across, *((node, node + width) for node in range(nodes - width))])
    parts = UnionFind()
    links = set()
    for tail, head in grid:
        if parts[tail] != parts[head]:
            parts.union(tail, head)
            links.add((tail, head))
    degrees = Counter(end for link in links for end in link)
    for leaves_only in (True, False):
        for link in grid:
            is_wanted = not leaves_only or min(map(degrees.__getitem__, link)) == 1
            if is_wanted and link not in links and 2 * len(links) < degree * nodes:
                links.add(link)
                degrees.update(link)
    return Topology(
        name,
        tuple(Site(f"n{index}", index % width, index // width) for index in range(nodes)),
        tuple(Link(f"n{tail}", f"n{head}") for tail, head in sorted(links)),
    )
