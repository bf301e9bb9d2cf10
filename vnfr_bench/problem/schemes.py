"""The schemes: four ways to cut a chain into sections. Nothing else tells them apart."""

from collections.abc import Iterator, Mapping
from functools import partial
from itertools import pairwise
from math import fsum, inf

from vnfr_bench.problem.chain import Chain
from vnfr_bench.problem.failures import Failure, Hazards
from vnfr_bench.problem.network import Arc, Hop
from vnfr_bench.problem.section import Section, section_name
from vnfr_bench.problem.settings import Scheme


def cut(
    chain: Chain,
    scheme: Scheme,
    arcs: Mapping[Hop, Arc],
    hazards: Hazards,
    set_aside: frozenset[Failure],
) -> Iterator[Section]:
    if scheme == "failure":
        return _for_each_failure(chain, arcs, hazards, set_aside)
    return _fixed(chain, scheme, arcs, hazards, set_aside)


def whole(chain: Chain, arcs: Mapping[Hop, Arc]) -> Section:
    """The chain from end to end, with its latency bound."""
    left = _latency_left(chain, arcs, 0, len(chain.path) - 1)
    return chain.section(range(len(chain.functions)), left)


def _for_each_failure(
    chain: Chain, arcs: Mapping[Hop, Arc], hazards: Hazards, fatal: frozenset[Failure]
) -> Iterator[Section]:
    s = whole(chain, arcs)
    shared = s.chain, s.position, s.type, s.host, s.rate, s.max_latency, s.path, s.further
    for failure in hazards.of_chain(chain.path, chain.pools):
        if failure not in fatal:
            yield Section(
                *shared, failure=failure, sources=chain.sources, destinations=chain.destinations
            )


def _fixed(
    chain: Chain,
    scheme: Scheme,
    arcs: Mapping[Hop, Arc],
    hazards: Hazards,
    set_aside: frozenset[Failure],
) -> Iterator[Section]:
    answered = -1
    for positions in _runs(chain, scheme, hazards):
        start, end = chain.span(positions)
        answers = partial(_answers, chain, positions, answered, hazards, set_aside)
        risks = tuple(f for f in answers() if f.kind == "risk") if hazards.has_risks else ()
        left = _latency_left(chain, arcs, start, end)
        yield chain.section(positions, left, risks=risks, set_aside=set_aside, list_answers=answers)
        answered = end


def _answers(
    chain: Chain, positions: range, answered: int, hazards: Hazards, set_aside: frozenset[Failure]
) -> tuple[Failure, ...]:
    """A failure goes to the first section whose span holds all its touches strictly inside.

    The spans before this one end at the place ``answered`` or earlier.
    """
    start, end = chain.span(positions)
    inside = (
        failure
        for failure, (first, last) in hazards.touches(chain.path).items()
        if start < first and answered <= last < end and failure not in set_aside
    )
    return *inside, *(Failure("function", (section_name((chain.id, at)),)) for at in positions)


def _runs(chain: Chain, scheme: Scheme, hazards: Hazards) -> list[range]:
    """The positions of each section's functions."""
    count = len(chain.functions)
    starts = [0] if scheme == "chain" or not count else list(range(count))
    if scheme == "segment":
        touches = hazards.touches(chain.path).values()
        starts[1:] = (
            position
            for position, (before, after) in enumerate(pairwise(chain.places), 1)
            if not any(first <= before and after <= last for first, last in touches)
        )
    return [range(*ends) for ends in pairwise([*starts, count])]


def _latency_left(chain: Chain, arcs: Mapping[Hop, Arc], start: int, end: int) -> float:
    """What the end-to-end bound leaves for a span, after the nominal path outside it."""
    if chain.max_latency is None:
        return inf
    outside = (*pairwise(chain.path[: start + 1]), *pairwise(chain.path[end:]))
    return max(0.0, chain.max_latency - fsum(arcs[hop].latency for hop in outside))
