"""Turns a design into an instance. Its demands become chains without functions or prices."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from math import fsum, inf

from vnfr_bench.instances.files.labels import numbered
from vnfr_bench.instances.files.numerals import plain
from vnfr_bench.instances.nominal import NominalPaths
from vnfr_bench.instances.planners.design import Circuit, Design, Flow, Route, combinations_by_share
from vnfr_bench.instances.tables.reading import Reading, arc_traffic, left_of
from vnfr_bench.instances.tables.remarks import Remarks
from vnfr_bench.problem import Arc, Chain, Hop, Instance, Node
from vnfr_bench.problem.circuits import circuits_of, link_name, splice
from vnfr_bench.problem.numbers import exceeds, show
from vnfr_bench.routing import Digraph

_IDLE = "Demands of rate 0 or within one node are left out"


def reading_of(design: Design, name: str) -> Reading:
    remarks = design.remarks
    bundles = design.bundles()
    for tail, head in [hop for hop in bundles if hop[0] == hop[1]]:
        remarks.assume("A link from a node to itself is left out", tail)
        del bundles[tail, head]
    whole = {(hop, circuit.name): _arc(circuit) for hop in bundles for circuit in bundles[hop]}
    order = dict.fromkeys((way, label) for hop, label in whole for way in (hop, hop[::-1]))
    sites = [Node(site.id, 0, 0, False, site.lon, site.lat) for site in design.sites.values()]
    nodes, spliced = splice(sites, [whole[key] for key in order if key in whole])
    arcs = {(arc.tail, arc.head): arc for arc in spliced}
    circuits = circuits_of(nodes)
    for circuit in circuits:
        remarks.assume("Parallel circuits fail apart, unless they share a risk", circuit)
    chains = list(_chains(design, bundles, arcs))
    loads = arc_traffic(chains)
    for hop in filter(arcs.__contains__, design.overhead):
        loads[hop] = max(0, loads.get(hop, 0) + design.overhead[hop])
    for hop, traffic in loads.items():
        if exceeds(traffic, capacity := arcs[hop].bandwidth):
            remarks.doubt(
                "Links that are over capacity today count as just full, so the plan needs more",
                f"{link_name(hop, circuits, ' to ')}: {show(traffic)} in {show(capacity)}",
            )
        arcs[hop] = replace(arcs[hop], bandwidth=left_of(capacity, traffic))
    if not chains:
        remarks.doubt("There is no traffic to protect", "add chains, or use it as topology=")
    remarks.assume("The bandwidth for backups is a link's capacity less today's demands, each way")
    remarks.assume("Backups cost nothing; to add prices, make tables of it with task=convert")
    instance = Instance(
        tuple(nodes), tuple(arcs.values()), (), tuple(chains), (), name, tuple(design.risks)
    )
    return Reading(instance, remarks.assumptions)


def _arc(circuit: Circuit) -> Arc:
    bandwidth = plain(circuit.capacity)
    return Arc(circuit.tail, circuit.head, circuit.latency, bandwidth, 0, circuit=circuit.name)


def _chains(
    design: Design, bundles: Mapping[Hop, Sequence[Circuit]], arcs: Mapping[Hop, Arc]
) -> Iterator[Chain]:
    remarks = design.remarks
    fastest = (min(bundle, key=lambda circuit: circuit.latency) for bundle in bundles.values())
    paths = NominalPaths(Digraph(design.sites, map(_arc, fastest)))
    routed: list[tuple[Flow, Route]] = []
    for flow in design.flows:
        for route in _routes(flow, paths, remarks):
            parts = list(_spread(route, design, bundles))
            routed += ((flow, part) for part in parts)
            if len(parts) > 1:
                summary = "A demand that parallel circuits share is a chain for each share"
                remarks.assume(summary, _label(flow))
    names = numbered([_label(flow) for flow, _ in routed])
    for name, (flow, route) in zip(names, routed, strict=True):
        latency = fsum(arcs[hop].latency for hop in pairwise(route.path))
        if (bound := flow.max_latency) is not None and exceeds(latency, bound):
            remarks.doubt(
                "A demand that is late today may be as late on a backup",
                f"{name}: {show(latency)} ms, for a limit of {show(bound)}",
            )
            bound = latency
        rate = flow.rate if route.share == 1 else plain(float(f"{flow.rate * route.share:.12g}"))
        sources, targets = _other_ends(flow, route.path)
        yield Chain(name, rate, route.path, (), bound, sources=sources, destinations=targets)


def _spread(
    route: Route, design: Design, bundles: Mapping[Hop, Sequence[Circuit]]
) -> Iterator[Route]:
    """Share a route among the parallel circuits of each hop on which it names none."""
    stages: list[list[tuple[float, tuple[str, ...]]]] = []
    for hop in pairwise(route.path):
        if hop not in bundles or not bundles[hop][0].name:
            stages.append([(1, hop[1:])])
            continue
        circuits = design.carrying(bundles[hop])
        is_even = design.routes_by_cost or not any(circuit.capacity for circuit in circuits)
        stages.append(
            [(1 if is_even else circuit.capacity, circuit.stops[1:]) for circuit in circuits]
        )
    for share, stops in combinations_by_share(stages):
        yield Route((route.path[0], *stops), route.share * share)


def _routes(flow: Flow, paths: NominalPaths, remarks: Remarks) -> tuple[Route, ...]:
    name = _label(flow)
    pairs = flow.pairs
    if not flow.rate or not pairs:
        remarks.assume(_IDLE, name)
        return ()
    if len(flow.routes) > 1:
        remarks.assume("A demand with several routes is a chain for each", name)
    if flow.routes:
        if len(pairs) < len(flow.routes):
            remarks.assume(_IDLE, f"a part of {name}")
        return tuple(route for route in flow.routes if route.path[0] != route.path[-1])
    nearest = min(pairs, key=lambda pair: paths.distance(*pair))
    if paths.distance(*nearest) == inf:
        remarks.doubt("Demands whose ends no links join are left out", name)
        return ()
    path = paths.between(*nearest)
    remarks.assume("A demand without a route takes the fastest", f"{name}: {' > '.join(path)}")
    if paths.is_tied(path):
        summary = "A demand that the file spreads over several ways takes one of them whole"
        remarks.doubt(summary, name)
    return (Route(path),)


def _other_ends(flow: Flow, path: Sequence[str]) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """The sources and targets that a backup may use.

    A site that is both is left out, or a chain would count as saved without crossing any link.
    """
    shared = {*flow.sources, path[0]} & {*flow.targets, path[-1]}
    sources = tuple(site for site in flow.sources if site not in shared)
    targets = tuple(site for site in flow.targets if site not in shared)
    return sources, targets


def _label(flow: Flow) -> str:
    return flow.name or f"{_any_of(flow.sources)} to {_any_of(flow.targets)}"


def _any_of(sites: Sequence[str]) -> str:
    return sites[0] if len(sites) == 1 else "anycast"
