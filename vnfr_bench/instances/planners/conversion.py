"""A design as an instance: its demands are chains without functions, and nothing has a price."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import pairwise
from math import fsum, inf

from vnfr_bench.instances.files.labels import numbered
from vnfr_bench.instances.files.numerals import plain
from vnfr_bench.instances.nominal import NominalPaths
from vnfr_bench.instances.planners.design import ONE_PATH, Circuit, Design, Flow, Route
from vnfr_bench.instances.tables.reading import Reading, arc_traffic, left_of
from vnfr_bench.instances.tables.remarks import Remarks
from vnfr_bench.problem import Arc, Chain, Hop, Instance, Node, link_of
from vnfr_bench.problem.numbers import LARGEST, exceeds, show
from vnfr_bench.routing import Digraph


def reading_of(design: Design, name: str) -> Reading:
    remarks = design.remarks
    nodes = [Node(site.id, 0, 0, False, site.lon, site.lat) for site in design.sites.values()]
    bundles: dict[Hop, list[Circuit]] = defaultdict(list)
    for circuit in design.circuits:
        if circuit.tail == circuit.head:
            remarks.assume("A link from a node to itself is left out", circuit.tail)
        else:
            bundles[circuit.tail, circuit.head].append(circuit)
    hops = dict.fromkeys(own for hop in bundles for own in (hop, hop[::-1]) if own in bundles)
    arcs = {hop: _arc(bundles[hop], remarks) for hop in hops}
    chains = list(_chains(design, arcs, NominalPaths(Digraph(design.sites, arcs.values()))))
    for hop, traffic in arc_traffic(chains).items():
        if exceeds(traffic, capacity := arcs[hop].bandwidth):
            remarks.doubt(
                "Links that are over capacity today count as just full, so the plan needs more",
                f"{' to '.join(hop)}: {show(traffic)} in {show(capacity)}",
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


def _arc(bundle: list[Circuit], remarks: Remarks) -> Arc:
    """A plan that gets round the whole bundle also gets round any one circuit of it."""
    tail, head = bundle[0].tail, bundle[0].head
    if len(bundle) > 1:
        remarks.doubt(
            "Parallel circuits are one link that fails whole, with their total capacity and their "
            "highest latency",
            " - ".join(link_of((tail, head))),
        )
    capacity = min(LARGEST, fsum(circuit.capacity for circuit in bundle))
    return Arc(tail, head, max(circuit.latency for circuit in bundle), plain(capacity), 0)


def _chains(design: Design, arcs: Mapping[Hop, Arc], paths: NominalPaths) -> Iterator[Chain]:
    remarks = design.remarks
    routed = [(flow, route) for flow in design.flows for route in _routes(flow, paths, remarks)]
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
