"""Why an instance is infeasible, in a planner's terms."""

from dataclasses import replace

from vnfr_bench.methods.paths import shortfall
from vnfr_bench.methods.problem import Problem
from vnfr_bench.problem import Instance, Settings, section_name
from vnfr_bench.problem.numbers import show

_LONGEST_SEARCH = 20.0


def diagnose(instance: Instance, settings: Settings) -> list[str]:
    """One line for each section that cannot be protected alone, else for each lack of capacity."""
    limit = min(settings.time_limit, _LONGEST_SEARCH)
    problem = Problem(instance, replace(settings, time_limit=limit))
    if settings.unprotectable == "fail" and (lost := list(problem.unprotectable())):
        return [f"{section_name(r.key)} cannot be protected: {r.reason}" for r in lost]

    together = "each section can be protected alone, but not all together"
    if (ledger := shortfall(problem)) is None:
        return [f"{together}; what is lacking was not found within {show(limit)} s"]
    lacks = []
    for index, load in sorted(ledger.overloads()):
        arc = instance.arcs[index]
        more = f"{show(load - arc.bandwidth)} more bandwidth"
        lacks.append(f"arc {arc.tail} -> {arc.head}: {more} (it has {show(arc.bandwidth)})")
    for index in sorted(ledger.overfull()):
        node, count = instance.nodes[index], -ledger.slots_left(index)
        lacks.append(f"node {node.id}: {count} more slot{'s' * (count > 1)} (it has {node.slots})")
    if not lacks:
        return ["the method's verdict is wrong: this instance has a plan; try method=paths"]
    return [f"{together}; this much more capacity would do:", *lacks]
