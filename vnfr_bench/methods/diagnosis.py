"""Why an instance is infeasible, in a planner's terms."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from vnfr_bench.methods.indexed import Indexed
from vnfr_bench.methods.ledger import Ledger
from vnfr_bench.methods.paths import Shortfall, shortfall
from vnfr_bench.problem import Diagnosis, Instance, Lack, Rejection, Settings, section_name
from vnfr_bench.problem.numbers import show

_LONGEST_SEARCH = 20.0
_MOST_NAMED = 8


def unprotectable(instance: Instance, **settings: Any) -> tuple[Rejection, ...]:
    """The sections that cannot be protected even alone, under any ``rules`` and ``scheme``."""
    return Indexed(instance, replace(Settings(**settings), unprotectable="skip")).skipped


def diagnose(instance: Instance, settings: Settings) -> tuple[Diagnosis, list[str]]:
    """With a line for each section that cannot be protected alone, else for each lack."""
    limit = min(settings.time_limit, _LONGEST_SEARCH)
    indexed = Indexed(instance, replace(settings, time_limit=limit, unprotectable="skip"))
    diagnosis = Diagnosis(lost := indexed.skipped)
    if settings.unprotectable == "fail" and lost:
        return diagnosis, [f"{section_name(r.key)} cannot be protected: {r.reason}" for r in lost]

    together = "each section can be protected alone, but not all together"
    if (found := shortfall(indexed)) is None:
        return diagnosis, [f"{together}; what is lacking was not found within {show(limit)} s"]
    if not (lacks := tuple(_lacks(instance, found.ledger))):
        wrong = "the method's verdict is wrong: this instance has a plan; try method=paths"
        return diagnosis, [wrong]
    if names := _bottleneck(instance, found):
        together += f"; the bottleneck is {names}"
    lines = [f"{together}; this much more capacity would do:", *map(_line, lacks)]
    return Diagnosis(lost, lacks), lines


def _bottleneck(instance: Instance, found: Shortfall) -> str:
    names = {
        "the bandwidth of": [
            f"{instance.arcs[a].tail} -> {instance.arcs[a].head}" for a in found.arcs
        ],
        "the slots at": [instance.nodes[node].id for node in found.nodes],
    }
    return " and ".join(
        f"{what} {', '.join(some[:_MOST_NAMED])}"
        + f" and {len(some) - _MOST_NAMED} more" * (len(some) > _MOST_NAMED)
        for what, some in names.items()
        if some
    )


def _lacks(instance: Instance, ledger: Ledger) -> Iterator[Lack]:
    for index in sorted({arc for _, arc in ledger.overloads()}):
        arc, load = instance.arcs[index], ledger.peak(index, range(len(ledger.load)))
        yield Lack((arc.tail, arc.head), arc.bandwidth, load - arc.bandwidth)
    for index in ledger.overfull():
        node = instance.nodes[index]
        yield Lack((node.id,), node.slots, -ledger.slots_left(index))


def _line(lack: Lack) -> str:
    kind, what = (
        ("arc", "bandwidth") if lack.where[1:] else ("node", "slot" + "s" * (lack.more > 1))
    )
    return (
        f"{kind} {' -> '.join(lack.where)}: {show(lack.more)} more {what} (it has {show(lack.has)})"
    )
