"""The generator's steps in order: the network, its quantities, the chains, and their instances."""

from collections.abc import Sequence
from dataclasses import replace

from vnfr_bench.instances.family import Family
from vnfr_bench.instances.files.text import naming
from vnfr_bench.instances.generator import note
from vnfr_bench.instances.generator.chains import ChainDrawer
from vnfr_bench.instances.generator.fitting import (
    SIZED,
    TABLE_3,
    fit_bandwidth,
    fit_sizes,
    fit_units,
)
from vnfr_bench.instances.generator.layout import draw_ducts, draw_layout
from vnfr_bench.instances.generator.modules import in_modules
from vnfr_bench.instances.generator.placing import AtSites, OnPath
from vnfr_bench.instances.generator.random_network import random_mesh, random_network
from vnfr_bench.instances.generator.screen import TREE, Screen
from vnfr_bench.instances.generator.stream import Stream, rounded_up
from vnfr_bench.instances.generator.substrate import draw_arcs, draw_substrate
from vnfr_bench.instances.topologies.load import load_topology
from vnfr_bench.instances.topologies.topology import Topology
from vnfr_bench.problem import Chain, InputError, Install, Instance
from vnfr_bench.problem.instance import pool_traffic
from vnfr_bench.problem.numbers import LARGEST, instances_for

Built = tuple[Instance, int, str]
"""The instance, the number of redraws, and the note."""


def build(family: Family, seed: int) -> Built:
    if family.topology is None:
        return _with_bandwidth(_on_random_network(family, seed), family)
    topology = load_topology(family.topology)
    if family.rates == "uneven":
        topology = replace(topology, demands=())
    with naming(family.topology):
        on_topology = _on_topology if family.sites is None else _at_sites
        return _with_bandwidth(on_topology(topology, family, seed), family)


def _on_random_network(family: Family, seed: int) -> Built:
    stream = Stream(seed, "network")
    if family.mesh_degree is None:
        topology = random_network(family.name, family.nodes, family.density, stream)
    else:
        topology = random_mesh(family.name, family.nodes, family.mesh_degree, stream)
    if family.sites is not None:
        return _at_sites(topology, family, seed)
    bare = draw_substrate(topology, family, seed)
    stream = Stream(seed, "chains")
    drawer = ChainDrawer(OnPath(Screen(bare), family, stream), family, stream)
    drawer.draw_within([list(bare.node)])
    line = note.line(topology, family, ["all drawn at random"], drawer.redraws)
    return (
        _deploy(_ducted(bare, topology, family, seed), drawer.chains, family, seed),
        drawer.redraws,
        line,
    )


def _on_topology(topology: Topology, family: Family, seed: int) -> Built:
    # Bandwidth is fitted to the chains, so it must not stand in their way while they are drawn.
    ranges = fit_units(family.ranges, topology)
    fitting = family.ranges.bandwidth == TABLE_3.bandwidth
    roomy = replace(ranges, bandwidth=(LARGEST, LARGEST)) if fitting else ranges
    bare = draw_substrate(topology, replace(family, ranges=roomy), seed)

    screen = Screen(bare, family.screen)
    if not screen.parts:
        raise InputError(TREE)
    demands = [demand for demand in topology.demands if screen.admits(demand.source, demand.target)]
    if topology.demands and not demands:
        lack = "crosses a bridge" if family.screen else "has ends that no path joins"
        raise InputError(f"nothing can be protected: every demand {lack}")
    fitted = replace(family, ranges=ranges)
    stream = Stream(seed, "chains")
    placer = OnPath(screen, fitted, stream)
    drawer = ChainDrawer(placer, fitted, stream)
    if demands:
        failed = drawer.draw_for(demands)
        traffic = note.demands(topology, family, len(drawer.chains), len(demands), failed)
    else:
        drawer.draw_within(screen.parts)
        where = "on a cycle" if family.screen else "that have a link"
        traffic = f"chain ends drawn among the {sum(map(len, screen.parts)):,} nodes {where}"
    if fitting:
        loads = placer.backup_load.items()
        peak = max((load for arc, load in loads if bare.arcs[arc].bandwidth == LARGEST), default=0)
        ranges = replace(
            ranges, bandwidth=fit_bandwidth(ranges.bandwidth, peak + placer.stray_load)
        )
        bare = replace(bare, arcs=tuple(draw_arcs(topology, ranges, seed)))

    line = note.line(topology, family, [traffic, note.drawn(topology, ranges)], drawer.redraws)
    return (
        _deploy(_ducted(bare, topology, family, seed), drawer.chains, family, seed),
        drawer.redraws,
        line,
    )


def _at_sites(topology: Topology, family: Family, seed: int) -> Built:
    """Here instances and slots are fitted to the chains as well."""
    layout = draw_layout(topology, family, Stream(seed, "sites"))
    ranges = fit_units(family.ranges, topology)
    open_ended = [name for name in SIZED if getattr(family.ranges, name) == getattr(TABLE_3, name)]
    roomy = replace(ranges, **dict.fromkeys(open_ended, (int(LARGEST), int(LARGEST))))
    bare = layout.applied(draw_substrate(topology, replace(family, ranges=roomy), seed))

    stream = Stream(seed, "chains")
    drawer = ChainDrawer(AtSites(bare, layout, family, stream), family, stream)
    if topology.demands:
        reached = set(layout.reached)
        demands = [
            demand for demand in topology.demands if {demand.source, demand.target} <= reached
        ]
        failed = drawer.draw_for(demands) + len(topology.demands) - len(demands)
        traffic = note.demands(topology, family, len(drawer.chains), len(topology.demands), failed)
    else:
        drawer.draw_within([layout.reached])
        traffic = f"chain ends drawn among {len(layout.reached):,} nodes"
    ranges = fit_sizes(ranges, open_ended, drawer.chains, len(layout.running))
    bare = layout.applied(draw_substrate(topology, replace(family, ranges=ranges), seed))

    clauses = [note.sites(layout), traffic, note.drawn(topology, ranges, "slots")]
    line = note.line(topology, family, clauses, drawer.redraws)
    return _deploy(bare, drawer.chains, family, seed), drawer.redraws, line


def _ducted(bare: Instance, topology: Topology, family: Family, seed: int) -> Instance:
    if not family.ducts:
        return bare
    ducts = draw_ducts(topology, family.ducts, Stream(seed, "ducts"))
    return replace(bare, risks=bare.risks + ducts)


def _with_bandwidth(built: Built, family: Family) -> Built:
    """``modules`` or ``headroom`` replaces the bandwidth that was drawn."""
    if family.modules is None:
        return _congested(built, family)
    instance, redraws, line = built
    return in_modules(instance, family.modules), redraws, f"{line}; {note.modules(family.modules)}"


def _congested(built: Built, family: Family) -> Built:
    if family.headroom is None:
        return built
    from vnfr_bench.instances.generator.congestion import least_bandwidth  # it loads a solver

    instance, redraws, line = built
    least = least_bandwidth(instance, family.headroom_scheme, family.headroom_protection)
    bandwidth = rounded_up(family.headroom * least)
    arcs = tuple(replace(arc, bandwidth=bandwidth) for arc in instance.arcs)
    return (
        replace(instance, arcs=arcs),
        redraws,
        f"{line}; {note.headroom(family, least, bandwidth)}",
    )


def _deploy(bare: Instance, chains: Sequence[Chain], family: Family, seed: int) -> Instance:
    sections = sum(len(chain.functions) for chain in chains)
    shared = family.lengths[1] > 1 if family.share_instances is None else family.share_instances
    return replace(
        bare,
        chains=tuple(chains),
        deployed=_shared_instances(bare, chains) if shared else (),
        name=f"{bare.name}-{len(bare.nodes)}x{sections}-seed{seed}",
    )


def _shared_instances(bare: Instance, chains: Sequence[Chain]) -> tuple[Install, ...]:
    """Just enough instances in each pool for all the chains that cross it."""
    return tuple(
        Install(node, type_, instances_for(rate, bare.function[type_].max_rate))
        for (node, type_), rate in sorted(pool_traffic(chains).items())
    )
