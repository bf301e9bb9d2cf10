"""Failures, sections and outages, straight from their definitions and as slowly as need be.

It uses nothing but an instance's data. A failure is a name, a set of links and a set of nodes.
"""

import math
from itertools import pairwise
from typing import NamedTuple


class Piece(NamedTuple):
    chain: object
    positions: list
    start: int
    end: int
    answers: set
    links: set
    nodes: set
    bound: float


def failures(instance):
    found = {f"node {node.id}": (set(), {node.id}) for node in instance.nodes}
    for arc in instance.arcs:
        ends = sorted((arc.tail, arc.head))
        found[f"link {' - '.join(ends)}"] = {frozenset(ends)}, set()
    for risk in instance.risks:
        found[f"risk {risk.id}"] = set(map(frozenset, risk.links)), set(risk.nodes)
    return found


def touches(path, failure):
    links, nodes = failure
    on_links = [i + 0.5 for i, hop in enumerate(pairwise(path)) if frozenset(hop) in links]
    return on_links + [i for i, node in enumerate(path) if node in nodes]


def is_fatal(instance, chain, failure):
    reached = {chain.path[0]} - failure[1]
    for _ in instance.nodes:
        reached |= {h for t, h in instance.arc if t in reached and not touches((t, h), failure)}
    return chain.path[-1] not in reached


def pieces(instance, scheme):
    return [piece for chain in instance.chains for piece in _pieces(instance, chain, scheme)]


def _pieces(instance, chain, scheme):
    every = failures(instance)
    path = chain.path
    places = [0]
    for function in chain.functions:
        places.append(path.index(function.node, places[-1]))
    places.append(len(path) - 1)
    touched = {name: at for name, failure in every.items() if (at := touches(path, failure))}
    runs = [[0]]
    for position in range(1, len(chain.functions)):
        before = places[position]
        after = places[position + 1]
        tied = any(min(at) <= before and max(at) >= after for at in touched.values())
        if scheme == "chain" or (scheme == "segment" and tied):
            runs[-1].append(position)
        else:
            runs.append([position])

    fatal = {n for n in touched if scheme != "function" and is_fatal(instance, chain, every[n])}
    waiting = touched.keys() - fatal
    for run in runs:
        start = places[run[0]]
        end = places[run[-1] + 2]
        span = path[start : end + 1]
        answers = {name for name in waiting if all(start < at < end for at in touched[name])}
        waiting -= answers
        links = set(map(frozenset, pairwise(span)))
        nodes = set(span) - {span[0], span[-1]}
        for name in answers:
            links = links | every[name][0]
            nodes = nodes | every[name][1]
        for name in (name for name in fatal if not name.startswith("risk")):
            links = links - every[name][0]
            nodes = nodes - every[name][1]
        bounds = [chain.functions[position].max_latency for position in run]
        bound = math.inf if None in bounds else sum(bounds)
        if chain.max_latency is not None:
            outside = _latency(instance, path) - _latency(instance, span)
            bound = min(bound, chain.max_latency - outside)
        answers |= {f"function {chain.id}[{position}]" for position in run}
        yield Piece(chain, run, start, end, answers, links, nodes, bound)


def walks_into_failures(instance, plan, scheme):
    """The failures and chains for which a whole walk, or the lack of one, meets what has failed."""
    routes = {(backup.chain, backup.position): backup.route for backup in plan.backups}
    parts = pieces(instance, scheme)
    down = set()
    for name, failure in failures(instance).items():
        for chain in instance.chains:
            walk = chain.path
            for piece in parts:
                if piece.chain is chain and name in piece.answers:
                    route = routes[chain.id, piece.positions[0]]
                    walk = (*chain.path[: piece.start], *route, *chain.path[piece.end + 1 :])
            if touches(walk, failure) and not is_fatal(instance, chain, failure):
                down.add((name, chain.id))
    return down


def _latency(instance, path):
    return sum(instance.arc[hop].latency for hop in pairwise(path))
