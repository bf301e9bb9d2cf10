"""From sets of arcs to the walks that a plan lists."""

from collections import defaultdict
from collections.abc import Iterable

from vnfr_bench.problem import Backup, Failure, Rules, Section
from vnfr_bench.routing.digraph import Digraph
from vnfr_bench.routing.request import Route


def backup_of(
    digraph: Digraph, section: Section, route: Route, rules: Rules, failures: Iterable[Failure] = ()
) -> Backup:
    origin = digraph.node_index[section.origin]
    loop: list[int] = []
    if rules == "strict":
        walk = [origin, *(digraph.head[arc] for arc in route.arcs)]
    else:
        # Cycles that touch the route become part of it: only a detached one is listed apart.
        unused = _exits(digraph, route.arcs)
        walk = _euler_trail(digraph, unused, origin)
        if route.hosts[0] not in walk:
            loop = _euler_trail(digraph, unused, route.hosts[0])
    ids = digraph.ids
    hosts = tuple([ids[node] for node in route.hosts]) if section.type is not None else ()
    return Backup(
        section.chain,
        section.position,
        hosts[0] if hosts else None,
        tuple(ids[node] for node in walk),
        tuple(ids[node] for node in loop),
        hosts,
        tuple(failures),
    )


def simple_path(digraph: Digraph, arcs: Iterable[int], start: int, end: int) -> list[int]:
    """The arcs of a path from ``start`` to ``end`` within a flow, without the flow's cycles."""
    exits = _exits(digraph, arcs)
    paths: dict[int, list[int]] = {start: []}
    frontier = [start]
    for node in frontier:
        for arc in exits[node]:
            if (head := digraph.head[arc]) not in paths:
                paths[head] = [*paths[node], arc]
                frontier.append(head)
    return paths[end]


def _exits(digraph: Digraph, arcs: Iterable[int]) -> dict[int, list[int]]:
    exits = defaultdict(list)
    for arc in arcs:
        exits[digraph.tail[arc]].append(arc)
    return exits


def _euler_trail(digraph: Digraph, unused: dict[int, list[int]], start: int) -> list[int]:
    """Hierholzer's walk over every arc that ``start`` reaches. It consumes them."""
    trail = []
    stack = [start]
    while stack:
        if exits := unused[stack[-1]]:
            stack.append(digraph.head[exits.pop()])
        else:
            trail.append(stack.pop())
    return trail[::-1]
