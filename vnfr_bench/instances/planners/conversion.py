"""A design as an instance: its demands are chains without functions, and nothing has a price."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import accumulate, pairwise
from math import fsum, inf

from vnfr_bench.instances.files.labels import numbered
from vnfr_bench.instances.files.numerals import plain
from vnfr_bench.instances.nominal import NominalPaths
from vnfr_bench.instances.planners.design import ONE_PATH, Circuit, Design, Flow, Route
from vnfr_bench.instances.tables.reading import Reading, arc_traffic, left_of
from vnfr_bench.instances.tables.remarks import Remarks
from vnfr_bench.problem import Arc, Chain, Hop, Instance, Node
from vnfr_bench.problem.circuits import circuits_of, link_name, splice
from vnfr_bench.problem.numbers import exceeds, show
from vnfr_bench.routing import Digraph


def reading_of(design: Design, name: str) -> Reading:
    remarks = design.remarks
    bundles = design.bundles()
    for tail, head in [hop for hop in bundles if hop[0] == hop[1]]:
        remarks.assume("A link from a node to itself is left out", tail)
        del bundles[tail, head]
    whole = {(hop, own.name): _arc(own) for hop, bundle in bundles.items() for own in bundle}
    order = dict.fromkeys((way, own) for hop, own in whole for way in (hop, hop[::-1]))
    sites = [Node(site.id, 0, 0, False, site.lon, site.lat) for site in design.sites.values()]
    nodes, spliced = splice(sites, [whole[key] for key in order if key in whole])
    arcs = {(arc.tail, arc.head): arc for arc in spliced}
    circuits = circuits_of(nodes)
    for circuit in circuits:
        remarks.assume("Parallel circuits fail apart, unless they share a risk", circuit)
    chains = list(_chains(design, bundles, arcs))
    for hop, traffic in arc_traffic(chains).items():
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
    figures = circuit.latency, plain(circuit.capacity), 0
    return Arc(circuit.tail, circuit.head, *figures, circuit=circuit.name)


def _chains(
    design: Design, bundles: Mapping[Hop, Sequence[Circuit]], arcs: Mapping[Hop, Arc]
) -> Iterator[Chain]:
    remarks = design.remarks
    fastest = (min(bundle, key=lambda own: own.latency) for bundle in bundles.values())
    paths = NominalPaths(Digraph(design.sites, map(_arc, fastest)))
    routed: list[tuple[Flow, Route]] = []
    for flow in design.flows:
        for route in _routes(flow, paths, remarks):
            parts = list(_spread(route, design, bundles))
            routed += ((flow, part) for part in parts)
            if len(parts) > 1:
                summary = "A demand that parallel circuits share is a chain for each share"
                remarks.assume(summary, _label(flow))
    for name, (flow, route) in zip(numbered([_label(f) for f, _ in routed]), routed, strict=True):
        latency = fsum(arcs[hop].latency for hop in pairwise(route.path))
        if (bound := flow.max_latency) is not None and exceeds(latency, bound):
            remarks.doubt(
                "A demand that is late today may be as late on a backup",
                f"{name}: {show(latency)} ms, for a limit of {show(bound)}",
            )
            bound = latency
        rate = flow.rate if route.share == 1 else plain(float(f"{flow.rate * route.share:.12g}"))
        yield Chain(name, rate, route.path, (), bound)


def _spread(
    route: Route, design: Design, bundles: Mapping[Hop, Sequence[Circuit]]
) -> Iterator[Route]:
    """Over the parallel circuits of which it names none, so that each gets its share.

    Each bundle divides the line from 0 to 1 among its circuits. A route for each piece between
    two marks does it, where all the ways to combine the circuits would be far too many.
    """
    steps: list[list[tuple[float, tuple[str, ...]]]] = []
    for hop in pairwise(route.path):
        if hop not in bundles or not bundles[hop][0].name:
            steps.append([(1, hop[1:])])
            continue
        own = design.carrying(bundles[hop])
        is_even = design.routes_by_cost or not any(circuit.capacity for circuit in own)
        sums = list(accumulate(1 if is_even else circuit.capacity for circuit in own))
        marks = (round(amount / sums[-1], 12) for amount in sums)
        steps.append([(mark, (c.name, c.head)) for mark, c in zip(marks, own, strict=True)])
    for start, end in pairwise(sorted({0, 1, *(mark for step in steps for mark, _ in step)})):
        taken = (next(stops for mark, stops in step if mark >= end) for step in steps)
        path = route.path[0], *(stop for stops in taken for stop in stops)
        yield Route(path, route.share * (end - start))


def _routes(flow: Flow, paths: NominalPaths, remarks: Remarks) -> tuple[Route, ...]:
    name = _label(flow)
    if not flow.rate or flow.source == flow.target:
        remarks.assume("Demands of rate 0 or within one node are left out", name)
        return ()
    if len(flow.routes) > 1:
        remarks.assume("A demand with several routes is a chain for each", name)
    if flow.routes:
        return flow.routes
    if paths.distance(flow.source, flow.target) == inf:
        remarks.doubt("Demands whose ends no links join are left out", name)
        return ()
    path = paths.between(flow.source, flow.target)
    remarks.assume("A demand without a route takes the fastest", f"{name}: {' > '.join(path)}")
    if paths.is_tied(path):
        remarks.doubt(ONE_PATH, name)
    return (Route(path),)


def _label(flow: Flow) -> str:
    return flow.name or f"{flow.source} to {flow.target}"
