"""The generator's steps in order: the network, its quantities, the chains, and their instances."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from vnfr_bench.instances.family import Family
from vnfr_bench.instances.files.text import naming
from vnfr_bench.instances.generator import note
from vnfr_bench.instances.generator.chains import ChainDrawer
from vnfr_bench.instances.generator.fitting import TABLE_3, fit_bandwidth, fit_units
from vnfr_bench.instances.generator.random_network import random_network
from vnfr_bench.instances.generator.screen import Screen
from vnfr_bench.instances.generator.stream import Stream
from vnfr_bench.instances.generator.substrate import draw_arcs, draw_substrate
from vnfr_bench.instances.topologies.load import load_topology
from vnfr_bench.instances.topologies.topology import Topology
from vnfr_bench.problem import Chain, InputError, Install, Instance, Pool
from vnfr_bench.problem.numbers import LARGEST, instances_for

Built = tuple[Instance, int, str]
"""The instance, the number of redraws, and the note."""


def on_random_network(family: Family, seed: int) -> Built:
    topology = random_network(family.name, family.nodes, family.density, Stream(seed, "network"))
    bare = draw_substrate(topology, family, seed)
    drawer = ChainDrawer(Screen(bare), family, Stream(seed, "chains"))
    drawer.draw_within([list(bare.node)])
    instance = _deploy(bare, drawer.chains, family, seed)
    return instance, drawer.redraws, note.line(topology, ["all drawn at random"], drawer.redraws)


def on_real_network(name_or_path: str, family: Family, seed: int) -> Built:
    topology = load_topology(name_or_path)
    with naming(name_or_path):
        return _on_topology(topology, family, seed)


def _on_topology(topology: Topology, family: Family, seed: int) -> Built:
    # Bandwidth is fitted to the chains, so it must not stand in their way while they are drawn.
    ranges = fit_units(family.ranges, topology)
    fitting = family.ranges.bandwidth == TABLE_3.bandwidth
    roomy = replace(ranges, bandwidth=(LARGEST, LARGEST)) if fitting else ranges
    bare = draw_substrate(topology, replace(family, ranges=roomy), seed)

    screen = Screen(bare)
    if not screen.parts:
        raise InputError("nothing can be protected: the network is a tree, with no second route")
    demands = [d for d in topology.demands if screen.has_two_routes(d.source, d.target)]
    if topology.demands and not demands:
        raise InputError("nothing can be protected: every demand crosses a bridge")
    drawer = ChainDrawer(screen, replace(family, ranges=ranges), Stream(seed, "chains"))
    if demands:
        failed = drawer.draw_for(demands)
        traffic = note.demands(topology, len(drawer.chains), len(demands), failed)
    else:
        drawer.draw_within(screen.parts)
        traffic = f"chain ends drawn among the {sum(map(len, screen.parts)):,} nodes on a cycle"
    if fitting:
        loads = drawer.backup_load.items()
        peak = max((load for arc, load in loads if bare.arcs[arc].bandwidth == LARGEST), default=0)
        ranges = replace(ranges, bandwidth=fit_bandwidth(ranges.bandwidth, peak))
        bare = replace(bare, arcs=tuple(draw_arcs(topology, ranges, seed)))

    line = note.line(topology, [traffic, note.drawn(topology, ranges)], drawer.redraws)
    return _deploy(bare, drawer.chains, family, seed), drawer.redraws, line


def _deploy(bare: Instance, chains: Sequence[Chain], family: Family, seed: int) -> Instance:
    sections = sum(len(chain.functions) for chain in chains)
    shared = family.chain_length > 1 if family.share_instances is None else family.share_instances
    return replace(
        bare,
        chains=tuple(chains),
        deployed=_shared_instances(bare, chains) if shared else (),
        name=f"{bare.name}-{len(bare.nodes)}x{sections}-seed{seed}",
    )


def _shared_instances(bare: Instance, chains: Sequence[Chain]) -> tuple[Install, ...]:
    """Just enough instances in each pool for all the chains that cross it."""
    traffic: dict[Pool, float] = defaultdict(float)
    for chain in chains:
        for function in chain.functions:
            traffic[function.node, function.type] += chain.rate
    return tuple(
        Install(node, type_, instances_for(rate, bare.function[type_].max_rate))
        for (node, type_), rate in sorted(traffic.items())
    )
