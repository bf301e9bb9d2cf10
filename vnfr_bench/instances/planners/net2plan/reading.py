"""Reads a Net2Plan file as a design. Its top layer is the network, and the others carry that."""

import re
from xml.etree.ElementTree import Element

from vnfr_bench.instances.files import units
from vnfr_bench.instances.planners.design import Circuit, Design
from vnfr_bench.instances.planners.net2plan import niw
from vnfr_bench.instances.planners.net2plan.couplings import Couplings
from vnfr_bench.instances.planners.net2plan.demands import DemandReader
from vnfr_bench.instances.planners.net2plan.layers import Key, Layers
from vnfr_bench.instances.planners.net2plan.risks import risks_in
from vnfr_bench.instances.planners.net2plan.scale import Scale, scale_of
from vnfr_bench.instances.tables.remarks import Remarks
from vnfr_bench.instances.topologies.attributes import site_at
from vnfr_bench.problem import InputError
from vnfr_bench.problem.numbers import LARGEST, counted

_NEWEST = 6
_TELLTALE_NAMES = re.compile(r"<(layer|physicalTopology|demandSet)\b|\s(xCoord|nextElementId)=")
_LEFT_OUT = {
    "resource": "Resources are left out, and demands do not pass through them",
    "multicastDemand": "Multicast demands are left out, and so is their load",
    "layerCouplingMulticastDemand": (
        "Links that multicast demands carry get no length, failure or risk from them"
    ),
}


def is_net2plan(xml: str) -> bool:
    """SNDlib's root element is called "network" too, so that alone does not tell."""
    is_network = "<network" in xml and "<networkStructure" not in xml
    return is_network and bool(_TELLTALE_NAMES.search(xml))


def read_net2plan(root: Element) -> Design:
    if (version := root.get("version", "1")) not in map(str, range(1, _NEWEST + 1)):
        raise InputError(
            f"it is of Net2Plan's format {version[:20]!r}, and we read 1 to {_NEWEST}; "
            "export its nodes, links and demands as tables"
        )
    layers = Layers(root)
    if not layers.top.links:
        raise InputError("it has no links, like a traffic matrix; give the whole design")
    design = Design()
    for id_, name in layers.site_names.items():
        node = layers.nodes[id_]
        design.sites[name] = site_at(name, node.get("xCoord", ""), node.get("yCoord", ""))
    scale = scale_of(layers.top, design.remarks, is_niw=niw.is_niw_design(root))
    couplings = Couplings(layers)
    circuits = _add_circuits(design, layers, couplings, scale)
    DemandReader(design, layers, couplings, circuits, scale).add_flows()
    design.risks += risks_in(root, layers, couplings, circuits, design.remarks)
    _say_what_is_left_out(root, layers, design.remarks)
    return design


def _add_circuits(
    design: Design, layers: Layers, couplings: Couplings, scale: Scale
) -> dict[Key, Circuit]:
    """Add the top layer's links, but for those that are virtual, bundles or down."""
    added = []
    for link, element in layers.top.links.items():
        if layers.is_bundle(link) or layers.is_virtual(link):
            continue
        tail, head = map(layers.site, layers.ends(link))
        state = couplings.state[link]
        if state.failed_part:
            summary = "Links are left out where they need something that is marked as failed"
            design.remarks.doubt(summary, f"{tail} to {head} ({state.failed_part})")
            continue
        if not couplings.is_whole(link):
            summary = "A link with a route that is marked as failed has what its other routes carry"
            design.remarks.doubt(summary, f"{tail} to {head}")
        if any(couplings.state[lower].is_unrouted for lower in state.beneath):
            summary = "A link whose lightpath has no route keeps the length that is stored with it"
            design.remarks.doubt(summary, f"{tail} to {head}")
        capacity = min(units.converted(state.capacity, scale.capacity), LARGEST)
        way_back = element.get("bidirectionalPairId", "-1").strip()
        pair = "" if way_back.startswith("-") else min(link[1], way_back)
        design.circuits.append(Circuit(tail, head, state.latency, capacity, pair))
        added.append(link)
    design.name_circuits()
    return dict(zip(added, design.circuits, strict=True))


def _say_what_is_left_out(root: Element, layers: Layers, remarks: Remarks) -> None:
    top = layers.top
    for tag, summary in _LEFT_OUT.items():
        if count := len(root.findall(tag) + top.element.findall(tag)):
            remarks.doubt(summary, f"{count:,} in all")
    carriers = set(layers.carrier.values())
    for layer in (layer for layer in layers.all if layer is not top and layer.links):
        uncoupled = len(layer.demands.keys() - carriers)
        remark = remarks.doubt if uncoupled or not layer.demands else remarks.assume
        remark(
            f"The network is {top.name}. Other layers only give lengths and risks to the links "
            "they carry",
            f"{layer.name}, with {counted(uncoupled, 'other demand')}",
        )
    remarks.assume(
        "Capacity that backup routes hold counts as free, and times to fail and to repair are not "
        "read"
    )
