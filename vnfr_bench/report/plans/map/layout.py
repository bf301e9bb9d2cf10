"""Where a map puts its nodes and their names."""

import math
from collections import defaultdict
from collections.abc import Mapping

import networkx as nx
import numpy as np

from vnfr_bench.problem import Instance
from vnfr_bench.report.statistics import Floats

Positions = Mapping[str, Floats]

_MOST_FOR_KAMADA_KAWAI = 300  # it is cubic
_CLOSEST = 0.012  # of the map's longer side
_BETWEEN_CIRCUITS = 0.07
_SIDES = np.array([(0, 1), (0, -1), (1, 0), (-1, 0), (1, 1), (-1, 1), (1, -1), (-1, -1)])


def place_nodes(instance: Instance) -> Positions:
    """Points whose longer side runs from 0 to 1: on the coordinates, as far as there are any."""
    graph = nx.Graph()
    graph.add_nodes_from(site.id for site in instance.sites)
    graph.add_edges_from((arc.tail, arc.head) for arc in instance.whole_arcs)
    known = _projected(instance)
    if len({tuple(point) for point in known.values()}) < 2:
        points = _by_structure(graph)
    else:
        points = _around(graph, dict(zip(known, _fitted(np.array([*known.values()])), strict=True)))
    placed = dict(zip(graph, _apart(_fitted(points)), strict=True))
    placed |= _bends(instance, placed)
    return {node: placed[node] for node in instance.node}


def _bends(instance: Instance, sites: Positions) -> dict[str, Floats]:
    """Parallel circuits fan out on both sides of the line between their ends."""
    bundles = defaultdict(list)
    bends = {}
    for circuit in instance.circuits.values():
        bundles[circuit.ends].append(circuit.id)
    for (tail, head), names in bundles.items():
        x, y = sites[head] - sites[tail]
        step = np.array([-y, x]) * _BETWEEN_CIRCUITS / math.hypot(x, y)
        for rank, name in enumerate(names):
            bends[name] = (sites[tail] + sites[head]) / 2 + step * (rank - (len(names) - 1) / 2)
    return bends


def place_labels(
    centres: Floats, radii: Floats, sizes: Mapping[int, Floats], lines: Floats, frame: Floats
) -> dict[int, Floats]:
    """For each node in ``sizes``, in order, the offset at which its label covers the least.

    All lengths are in points. ``lines`` are spots on the links, which a label should also avoid,
    and ``frame`` holds the map's corners. A label that could only cover another is left out.
    """
    taken = np.column_stack([centres, radii, radii])  # boxes, as centre and half size
    offsets = {}
    for node, size in sizes.items():
        half = size / 2
        clearance = (radii[node] + 1.5) / np.linalg.norm(_SIDES, axis=1, keepdims=True)
        choices = _SIDES * (half + clearance)
        spots = (centres[node] + choices)[:, None]
        depth = np.clip(half + taken[:, 2:] - abs(spots - taken[:, :2]), 0, None)
        covered = np.minimum(depth, 2 * np.minimum(half, taken[:, 2:])).prod(axis=2)
        crossed = (abs(spots - lines) < half).all(axis=2).sum(axis=1)
        outside = ((spots - half < frame[0]) | (spots + half > frame[1])).any(axis=(1, 2))
        nearest = np.linalg.norm((abs(spots - centres) - half).clip(0), axis=2) - radii
        misleading = (nearest < nearest[:, [node]] + 3).sum(axis=1) > 1  # as near to another node
        faults = outside + 0.3 * misleading
        best = np.argmin(covered.sum(axis=1) + crossed + faults * size.prod())
        if covered[best, len(centres) :].sum() < half.prod():
            offsets[node] = choices[best]
            taken = np.vstack([taken, [*spots[best, 0], *half]])
    return offsets


def _projected(instance: Instance) -> dict[str, Floats]:
    """The nodes that have coordinates. Degrees of longitude shrink away from the equator."""
    known = {
        node.id: (node.lon, node.lat)
        for node in instance.nodes
        if node.lon is not None and node.lat is not None
    }
    points = np.array(list(known.values()), dtype=float).reshape(-1, 2)
    if len(points) and (abs(points) <= (180, 90)).all():
        if np.ptp(points[:, 0] % 360) < np.ptp(points[:, 0]) / 2:  # it straddles the date line
            points[:, 0] %= 360
        points[:, 0] *= math.cos(math.radians(min(70, abs(points[:, 1].mean()))))
    return dict(zip(known, points, strict=True))


def _by_structure(graph: nx.Graph) -> Floats:
    if 2 < len(graph) <= _MOST_FOR_KAMADA_KAWAI and nx.is_connected(graph):
        placed = nx.kamada_kawai_layout(graph)
    elif len(graph) <= _MOST_FOR_KAMADA_KAWAI:
        placed = nx.circular_layout(graph)
    else:
        placed = nx.spring_layout(graph, iterations=30, seed=0)
    return np.array([placed[node] for node in graph]).reshape(-1, 2)


def _around(graph: nx.Graph, known: dict[str, Floats]) -> Floats:
    """Each node without coordinates goes among its neighbours, a little off their centre."""
    placed = dict(known)
    step = 0.5 / math.sqrt(len(graph))
    for layer in list(nx.bfs_layers(graph, list(known)))[1:]:
        for node in layer:
            centre = np.mean([placed[other] for other in graph[node] if other in placed], axis=0)
            ring = centre + step * _SIDES / np.linalg.norm(_SIDES, axis=1, keepdims=True)
            room = np.linalg.norm(ring[:, None] - np.array([*placed.values()]), axis=2).min(axis=1)
            placed[node] = ring[room.argmax()]
    cut_off = [node for node in graph if node not in placed]
    for index, node in enumerate(cut_off):  # a row under the map
        placed[node] = np.array([index / len(cut_off), -0.1 - 0.04 * (index % 2)])
    return np.array([placed[node] for node in graph])


def _fitted(points: Floats) -> Floats:
    if not len(points):
        return points
    fitted: Floats = (points - points.min(axis=0)) / (np.ptp(points, axis=0).max() or 1.0)
    return fitted


def _apart(points: Floats) -> Floats:
    """Move each node that would hide an earlier one outwards on a spiral, until it is clear."""
    closest = min(_CLOSEST, 0.3 / math.sqrt(len(points) or 1))
    for index in range(1, len(points)):
        home = points[index].copy()
        turn = 0
        while np.linalg.norm(points[:index] - points[index], axis=1).min() < closest:
            turn += 1
            direction = np.array([math.cos(2.4 * turn), math.sin(2.4 * turn)])
            points[index] = home + 1.5 * closest * math.sqrt(turn) * direction
    return points
