"""The schemes: three ways to cut a chain into sections. Nothing else tells them apart."""

from collections.abc import Iterator, Mapping
from itertools import pairwise
from math import fsum, inf

from vnfr_bench.problem.chain import Chain
from vnfr_bench.problem.failures import Failure, Touches
from vnfr_bench.problem.network import Arc, Hop
from vnfr_bench.problem.section import Section, section_name
from vnfr_bench.problem.settings import Scheme


def cut(
    chain: Chain,
    scheme: Scheme,
    arcs: Mapping[Hop, Arc],
    touches: Touches,
    set_aside: frozenset[Failure],
) -> Iterator[Section]:
    """A failure goes to the first section whose span holds all its touches strictly inside."""
    waiting = {f: at for f, at in touches.items() if f not in set_aside} if set_aside else touches
    answered = -1
    for positions in _runs(chain, scheme, touches):
        start, end = chain.span(positions)
        answers = [
            failure
            for failure, (first, last) in waiting.items()
            if start < first and answered <= last < end  # spans end in order
        ]
        answers += [Failure("function", (section_name((chain.id, at)),)) for at in positions]
        answered = end
        left = _latency_left(chain, arcs, start, end)
        yield chain.section(positions, left, tuple(answers), set_aside)


def _runs(chain: Chain, scheme: Scheme, touches: Touches) -> list[range]:
    """The positions of each section's functions."""
    count = len(chain.functions)
    starts = [0] if scheme == "chain" else list(range(count))
    if scheme == "segment":
        starts[1:] = (
            position
            for position, (before, after) in enumerate(pairwise(chain.places), 1)
            if not any(first <= before and after <= last for first, last in touches.values())
        )
    return [range(*ends) for ends in pairwise([*starts, count])]


def _latency_left(chain: Chain, arcs: Mapping[Hop, Arc], start: int, end: int) -> float:
    """What the end-to-end bound leaves for a span, after the nominal path outside it."""
    if chain.max_latency is None:
        return inf
    outside = (*pairwise(chain.path[: start + 1]), *pairwise(chain.path[end:]))
    return max(0.0, chain.max_latency - fsum(arcs[hop].latency for hop in outside))
