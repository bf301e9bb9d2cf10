"""Moves: where a chain may be put, and what it is then."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from math import fsum

from vnfr_bench.problem.chain import Chain
from vnfr_bench.problem.instance import Instance
from vnfr_bench.problem.numbers import exceeds, show
from vnfr_bench.problem.plan import Move, missed_host
from vnfr_bench.problem.section import either


def moved(chain: Chain, move: Move) -> Chain:
    """It keeps all its ends, whichever two it now runs between."""
    functions = zip(chain.functions, move.nodes, strict=True)
    return replace(
        chain,
        path=move.route,
        functions=tuple(replace(function, node=node) for function, node in functions),
        sources=chain.starts,
        destinations=chain.ends,
    )


def sound_moves(today: Instance, moves: Sequence[Move]) -> dict[str, Move]:
    """By chain, those without a fault."""
    return {move.chain: move for move in moves if fault_of(today, move) is None}


def move_faults(today: Instance, moves: Sequence[Move]) -> Iterator[str]:
    for chain, count in Counter(move.chain for move in moves).items():
        if count > 1:
            yield f"moves: {chain} is moved {count} times"
    for move in moves:
        if fault := fault_of(today, move):
            yield f"the move of {move.chain}: {fault}"


def fault_of(today: Instance, move: Move) -> str | None:
    """Why the chain cannot run like that, whatever capacity there is."""
    chain = today.chain.get(move.chain)
    route = move.route
    if chain is None:
        return "there is no such chain"
    if len(move.nodes) != len(chain.functions):
        needed = len(chain.functions)
        return f"it needs a host for each function, {needed} in all, not {len(move.nodes)}"
    if not route or route[0] not in chain.starts or route[-1] not in chain.ends:
        return f"the route must run from {either(chain.starts)} to {either(chain.ends)}"
    for tail, head in pairwise(route):
        if (tail, head) not in today.arc:
            return f"there is no arc from {tail!r} to {head!r}"
    if (missed := missed_host(move.nodes, route)) is not None:
        return f"the host {missed} is not on the route" + " in its turn" * (missed in route)
    steps = zip(route, route[1:], route[2:], strict=False)
    turns = (node for before, node, after in steps if before == after)
    for node in filter(today.circuits.__contains__, (*move.nodes, *turns)):
        return f"{node!r} is a circuit, and not a node"
    latency = fsum(today.arc[hop].latency for hop in pairwise(route))
    if chain.max_latency is not None and exceeds(latency, chain.max_latency):
        return f"the route takes {show(latency)} against a bound of {show(chain.max_latency)}"
    return None
