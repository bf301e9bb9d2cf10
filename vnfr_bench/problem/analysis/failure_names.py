"""The sites, links, circuits and risks of an instance, by the names that a planner would type."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from vnfr_bench.problem.errors import InputError, unknown
from vnfr_bench.problem.failures import Failure
from vnfr_bench.problem.instance import Instance
from vnfr_bench.problem.network import link_of

_JOINTS = ("-", " - ", "–", " – ")


def failures_named(instance: Instance, names: Iterable[str | Failure]) -> tuple[Failure, ...]:
    """Each once. Every way to write a link is listed, so no name need be split at a hyphen."""
    meanings: dict[str | Failure, dict[Failure, None]] = defaultdict(dict)
    for spelling, failure in _spellings(instance):
        meanings[spelling][failure] = None
    found = []
    for name in names:
        if name not in meanings:
            raise InputError(f"down: {_unknown(instance, name)}")
        first, *others = meanings[name]
        if others:
            choices = " or ".join(repr(str(failure)) for failure in meanings[name])
            raise InputError(f"down: {name!r} names several things; write {choices}")
        found.append(first)
    return tuple(dict.fromkeys(found))


def _spellings(instance: Instance) -> Iterator[tuple[str | Failure, Failure]]:
    for failure in instance.failures:
        yield failure, failure
        yield str(failure), failure
        if failure.kind != "link":
            yield failure.where[0], failure
        if failure.kind == "node":
            yield f"site {failure.where[0]}", failure
    for arc in instance.whole_arcs:
        ends = arc.tail, arc.head
        circuit = instance.circuits.get(arc.circuit)
        is_parallel = circuit is not None and circuit.ends == link_of(ends)
        failure = instance.hazards.failure_of(arc.circuit if is_parallel else link_of(ends))
        if arc.circuit:
            yield arc.circuit, failure
        for link in (joint.join(way) for joint in _JOINTS for way in (ends, ends[::-1])):
            yield link, failure
            yield f"link {link}", failure
            if arc.circuit:
                yield f"{link} ({arc.circuit})", failure


def _unknown(instance: Instance, name: object) -> str:
    usual = ["-".join(failure.where) for failure in instance.failures]
    return unknown("site, link or risk", str(name), usual)
