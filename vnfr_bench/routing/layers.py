"""Copies of the network, one more than a section has functions, joined at the hosts."""

from weakref import WeakKeyDictionary

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra

from vnfr_bench.routing.digraph import Digraph, Floats, Ints

_GRAPHS: WeakKeyDictionary[Digraph, dict[int, tuple[csr_matrix, Ints]]] = WeakKeyDictionary()


def distances_to_end(digraph: Digraph, end: int, weights: Floats, fees: Floats) -> Floats:
    """From each copy and node, to ``end`` in the last copy. ``fees[j]`` lead out of copy j."""
    functions, nodes = fees.shape
    graphs = _GRAPHS.setdefault(digraph, {})
    if functions not in graphs:
        graphs[functions] = _reversed_layers(digraph, functions)
    graph, order = graphs[functions]
    graph.data = np.concatenate([*[weights] * (functions + 1), fees.ravel()])[order]
    distances: Floats = dijkstra(graph, indices=functions * nodes + end)
    return distances.reshape(functions + 1, nodes)


def _reversed_layers(digraph: Digraph, functions: int) -> tuple[csr_matrix, Ints]:
    """The graph, and which of the arcs of each copy, then of the hosts, each of its entries is."""
    nodes = len(digraph.ids)
    copies = nodes * np.arange(functions + 1, dtype=np.int64)[:, None]
    hosts = np.arange(functions * nodes, dtype=np.int64)
    tails = np.concatenate([(copies + digraph.tails).ravel(), hosts])
    heads = np.concatenate([(copies + digraph.heads).ravel(), hosts + nodes])
    order = np.argsort(heads, kind="stable")
    return graph_of(heads[order], tails[order], (functions + 1) * nodes), order


def graph_of(tails: Ints, heads: Ints, size: int) -> csr_matrix:
    """For ``tails`` in order. Set its ``data`` to the weights, which may be 0 or infinite."""
    starts = np.zeros(size + 1, np.int32)
    np.cumsum(np.bincount(tails, minlength=size), out=starts[1:])
    return csr_matrix((np.empty(len(heads)), heads.astype(np.int32), starts), shape=(size, size))


def spread(starts: Ints, counts: Ints) -> tuple[Ints, Ints]:
    """The ranges of ``counts`` numbers from ``starts``, end to end: whose each is, and each."""
    owners = np.repeat(np.arange(len(counts), dtype=np.int64), counts)
    offsets = starts - np.cumsum(counts) + counts
    return owners, np.arange(len(owners), dtype=np.int64) + offsets[owners]
