"""Why an instance is infeasible, in a planner's terms."""

from collections.abc import Iterator
from dataclasses import replace

from vnfr_bench.methods.indexed import Indexed
from vnfr_bench.methods.ledger import Ledger
from vnfr_bench.methods.paths import Shortfall, shortfall
from vnfr_bench.problem import Instance, Settings, section_name
from vnfr_bench.problem.numbers import show

_LONGEST_SEARCH = 20.0
_MOST_NAMED = 8


def diagnose(instance: Instance, settings: Settings) -> list[str]:
    """One line for each section that cannot be protected alone, else for each lack of capacity."""
    limit = min(settings.time_limit, _LONGEST_SEARCH)
    indexed = Indexed(instance, replace(settings, time_limit=limit))
    if settings.unprotectable == "fail" and (lost := list(indexed.unprotectable())):
        return [f"{section_name(r.key)} cannot be protected: {r.reason}" for r in lost]

    together = "each section can be protected alone, but not all together"
    if (found := shortfall(indexed)) is None:
        return [f"{together}; what is lacking was not found within {show(limit)} s"]
    if not (lacks := list(_lacks(instance, found.ledger))):
        return ["the method's verdict is wrong: this instance has a plan; try method=paths"]
    if names := _bottleneck(instance, found):
        together += f"; the bottleneck is {names}"
    return [f"{together}; this much more capacity would do:", *lacks]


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


def _lacks(instance: Instance, ledger: Ledger) -> Iterator[str]:
    for index in sorted({arc for _, arc in ledger.overloads()}):
        arc, load = instance.arcs[index], ledger.peak(index, range(len(ledger.load)))
        more = f"{show(load - arc.bandwidth)} more bandwidth"
        yield f"arc {arc.tail} -> {arc.head}: {more} (it has {show(arc.bandwidth)})"
    for index in ledger.overfull():
        node, count = instance.nodes[index], -ledger.slots_left(index)
        yield f"node {node.id}: {count} more slot{'s' * (count > 1)} (it has {node.slots})"
