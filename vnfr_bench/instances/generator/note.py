"""The line that tells the user what was taken, drawn, merged or left out."""

from collections.abc import Iterable

from vnfr_bench.instances.family import Family, Ranges
from vnfr_bench.instances.generator.layout import Layout
from vnfr_bench.instances.generator.modules import FULLEST
from vnfr_bench.instances.topologies.topology import LINK_AMOUNTS, Topology
from vnfr_bench.problem.numbers import counted, show


def line(topology: Topology, family: Family, clauses: Iterable[str], redraws: int) -> str:
    sizes = f"{counted(len(topology.nodes), 'node')}, {counted(len(topology.links), 'link')}"
    redrawn = f"{counted(redraws, 'redraw')} of chains that could not be protected"
    screen = redrawn if family.screen else "no chain screened out"
    rates = ["rates log-normal, and no demand of the source used"] if family.rates else []
    return "; ".join([sizes, *topology.notes, *clauses, *rates, screen])


def demands(topology: Topology, family: Family, chains: int, bridgeless: int, failed: int) -> str:
    total = len(topology.demands)
    text = (
        f"ends and rates of {counted(chains, 'chain')} taken from "
        f"{counted(total, 'demand')}, in the source's unit"
    )
    causes = {"across a bridge": total - bridgeless, "with no backup even alone": failed}
    if not family.screen:
        causes = {"in another part of the network": sum(causes.values())}
    left_out = " and ".join(f"{count:,} {cause}" for cause, count in causes.items() if count)
    return f"{text} (left out: {left_out})" if left_out else text


def sites(layout: Layout) -> str:
    ducts = f"; {counted(len(layout.ducts), 'duct')}" if layout.ducts else ""
    running, spare = (", ".join(names) for names in (layout.running, layout.spare))
    return f"functions run at {running}, and could at {spare}{ducts}"


def headroom(family: Family, least: float, bandwidth: float) -> str:
    return (
        f"then bandwidth set to {show(bandwidth)}, for a headroom of {family.headroom:g} over the "
        f"{least:.4g} that split backups need under scheme={family.headroom_scheme} "
        f"protection={family.headroom_protection}"
    )


def modules(bandwidth: float) -> str:
    return (
        f"then each link built of modules of {show(bandwidth)}, at most {FULLEST:.0%} full, with "
        f"the rest as its bandwidth; a further module costs {show(bandwidth)} times the link's "
        "unit_cost, and traffic nothing"
    )


def drawn(topology: Topology, ranges: Ranges, last: str = "max_latency") -> str:
    def span(name: str) -> str:
        return f"{name} {'-'.join(dict.fromkeys(map(show, getattr(ranges, name))))}"

    spans = []
    for name in LINK_AMOUNTS:
        if lacking := sum(getattr(link, name) is None for link in topology.links):
            on_some = f" on {counted(lacking, 'link')}" if lacking < len(topology.links) else ""
            spans.append(span(name) + on_some)
    if not topology.demands:
        spans.append(span("rate"))
    spans += span("max_rate"), span(last)
    return f"drawn: {', '.join(spans)}, {'slots, ' * (last != 'slots')}opening and install costs"
