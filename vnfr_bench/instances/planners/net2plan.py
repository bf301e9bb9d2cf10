"""Net2Plan's .n2p file. Its top layer is the network, and those below it give risks."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import pairwise
from math import fsum, isclose
from xml.etree.ElementTree import Element

from vnfr_bench.instances.files import units
from vnfr_bench.instances.files.labels import numbered
from vnfr_bench.instances.files.text import naming
from vnfr_bench.instances.files.xml_tree import attribute
from vnfr_bench.instances.planners.design import (
    NO_UNITS,
    ONE_PATH,
    Circuit,
    Design,
    Flow,
    Route,
)
from vnfr_bench.instances.planners.layers import Key, Layers, by_id, figure
from vnfr_bench.instances.topologies.attributes import site_at
from vnfr_bench.problem import Hop, InputError, Risk
from vnfr_bench.problem.numbers import LARGEST, counted

_NEWEST = 6
_OWN_NAMES = re.compile(r"<(layer|physicalTopology|demandSet)\b|\s(xCoord|nextElementId)=")
_VIRTUAL = "TAGNODE_INDICATIONVIRTUAL"
"""Starts the tags of the two nodes that Net2Plan's NIW library adds, to stand for "anywhere"."""
_BOUND = "maximumAcceptableE2EWorstCaseLatencyInMs"
_SPEED = "propagationSpeedInKmPerSecond"
_LEFT_OUT = {
    "resource": "Resources are left out, and demands do not pass through them",
    "multicastDemand": "Multicast demands are left out, and so is their load",
    "layerCouplingMulticastDemand": "Links that multicast demands carry get no risks from them",
}


def is_net2plan(xml: str) -> bool:
    """SNDlib's root has the same name."""
    return "<network" in xml and bool(_OWN_NAMES.search(xml)) and "<networkStructure" not in xml


def read_net2plan(root: Element) -> Design:
    if (version := root.get("version", "1")) not in map(str, range(1, _NEWEST + 1)):
        raise InputError(
            f"it is of Net2Plan's format {version[:20]!r}, and we read 1 to {_NEWEST}; "
            "export its nodes, links and demands as tables"
        )
    return _Reader(root).design()


class _Reader:
    def __init__(self, root: Element) -> None:
        self._root = root
        self._design = Design()
        self._layers = Layers(root)
        self._remarks = self._design.remarks
        nodes = dict(by_id([*root.iterfind("node"), *root.iterfind("physicalTopology/node")]))
        self._virtual = {id_ for id_, node in nodes.items() if _is_virtual(node)}
        self._nodes = {id_: node for id_, node in nodes.items() if id_ not in self._virtual}
        labels = [node.get("name", "").strip() or id_ for id_, node in self._nodes.items()]
        self._names = dict(zip(self._nodes, numbered(labels), strict=True))
        self._layer = self._layers.top(self._virtual)
        self._carriers = set(self._layers.carrier.values())
        self._circuits: dict[Key, Circuit] = {}
        """The top layer's links, but for virtual ones and bundles."""
        self._linked: set[Hop] = set()

    def design(self) -> Design:
        if not self._layer.links:
            raise InputError("it has no links, like a traffic matrix; give the whole design")
        for id_, node in self._nodes.items():
            site = site_at(self._names[id_], node.get("xCoord", ""), node.get("yCoord", ""))
            self._design.sites[site.id] = site
        for_links, for_demands = self._factors()
        for key, link in self._layer.links.items():
            with naming(f"link {key[1]}"):
                self._add_link(key, link, for_links)
        self._design.circuits += self._circuits.values()
        self._design.name_circuits()
        self._circuits = dict(zip(self._circuits, self._design.circuits, strict=True))
        self._linked = {(c.tail, c.head) for c in self._circuits.values() if c.tail != c.head}
        for key, demand in self._layer.demands.items():
            with naming(f"demand {key[1]}"):
                self._add_demand(key, demand, for_demands)
        self._add_risks()
        self._say_what_is_left_out()
        return self._design

    def _name(self, id_: str) -> str:
        if id_ not in self._names:
            raise InputError(f"no node has the id {id_[:40]!r}")
        return self._names[id_]

    def _factors(self) -> tuple[float, float]:
        """What brings capacities, and traffic, to Mbit/s."""
        keys = "linkCapacityUnitsName", "demandTrafficUnitsName"
        links, demands = (self._layer.element.get(key, "").strip() for key in keys)
        links, demands = links or demands, demands or links
        if all(units.factor("traffic", unit) is not None for unit in (links, demands)):
            for unit in (links, demands):
                self._remarks.assume(f"Traffic is converted from {unit} to Mbit/s")
            return units.require_factor("traffic", links), units.require_factor("traffic", demands)
        if links.casefold() != demands.casefold():
            raise InputError(
                f"{self._layer.name} has capacities in {links!r} and traffic in {demands!r}, "
                "which cannot be compared; give both in one unit"
            )
        self._remarks.assume(f"Traffic is in {links}, but shown as Mbit/s" if links else NO_UNITS)
        return 1, 1

    def _add_link(self, key: Key, link: Element, factor: float) -> None:
        ends = self._layers.ends(key)
        if self._layers.is_bundle(key) or not self._virtual.isdisjoint(ends):
            return
        tail = self._name(ends[0])
        head = self._name(ends[1])
        capacity = units.converted(figure(link, "capacity", "linkCapacityInErlangs"), factor)
        km = figure(link, "lengthInKm", "linkLengthInKm")
        speed = _limit(link, _SPEED) if _SPEED in link.attrib else 1000 * units.KM_PER_MS
        latency = units.converted(km, 1000 / speed) if speed else 0
        back = link.get("bidirectionalPairId", "-1").strip()
        pair = "" if back.startswith("-") else min(key[1], back)
        self._circuits[key] = Circuit(tail, head, latency, min(capacity, LARGEST), pair)

    def _add_demand(self, key: Key, demand: Element, factor: float) -> None:
        if key in self._carriers:
            return
        name = demand.get("name", "").strip()
        offered = figure(demand, "offeredTraffic", "offeredTrafficInErlangs")
        ends = attribute(demand, "ingressNodeId"), attribute(demand, "egressNodeId")
        routes = self._routes(key, ends, offered, name or f"demand {key[1]}")
        rate = units.converted(offered, factor)
        bound = _limit(demand, _BOUND)
        if self._virtual.isdisjoint(ends):
            source, target = map(self._name, ends)
        elif routes:
            source = routes[0].path[0]
            target = routes[0].path[-1]
        else:
            if offered:
                self._remarks.doubt("Anycast demands without a route are left out", name or key[1])
            return
        self._design.flows.append(Flow(name, source, target, rate, routes, bound))

    def _routes(self, key: Key, ends: Hop, offered: float, name: str) -> tuple[Route, ...]:
        """Each gets the share of the offered traffic that it has of the carried."""
        walks = self._layer.routes.get(key) or self._followed(key, ends, offered, name)
        carried = fsum(traffic for traffic, _ in walks)
        routes = []
        for traffic, links in walks:
            hops = list(map(self._layers.ends, links))
            stops = [ends[0], *(head for _, head in hops)]
            path = tuple(self._name(stop) for stop in stops if stop not in self._virtual)
            is_whole = hops == list(pairwise(stops)) and stops[-1] == ends[1]
            if not (is_whole and path and self._linked.issuperset(pairwise(path))):
                self._remarks.doubt("A demand whose route is broken takes the fastest path", name)
                return ()
            routes.append(Route(self._with_circuits(path, links), traffic / carried))
        if routes and not isclose(carried, offered, rel_tol=1e-3):
            self._remarks.doubt("Offered traffic counts, and not what the routes carry", name)
        return tuple(routes)

    def _with_circuits(self, path: tuple[str, ...], links: Iterable[Key]) -> tuple[str, ...]:
        """A bundle names none of its members, so its traffic is spread over them."""
        real = (key for key in links if self._virtual.isdisjoint(self._layers.ends(key)))
        names = (self._circuits[key].name if key in self._circuits else "" for key in real)
        steps = zip(names, path[1:], strict=False)
        return path[0], *(stop for step in steps for stop in step if stop)

    def _followed(
        self, key: Key, ends: Hop, offered: float, name: str
    ) -> list[tuple[float, list[Key]]]:
        """The walk that the largest shares of a demand's forwarding rules make."""
        exits = defaultdict(list)
        for share, link in self._layer.rules.get(key, ()):
            exits[self._layers.ends(link)[0]].append((share, link))
        at = ends[0]
        links = []
        while at != ends[1] and (choices := exits.pop(at, None)):
            if len(choices) > 1:
                self._remarks.doubt(ONE_PATH, name)
            links.append(max(choices)[1])
            at = self._layers.ends(links[-1])[1]
        return [(offered, links)] if links and offered else []

    def _add_risks(self) -> None:
        over_link: dict[Key, list[Circuit]] = defaultdict(list)
        through_node: dict[str, list[Circuit]] = defaultdict(list)
        fibres: dict[str, list[Circuit]] = defaultdict(list)
        for key, hop in self._circuits.items():
            for lower in sorted(self._layers.beneath(key)):
                over_link[lower].append(hop)
                ends = sorted(map(self._name, self._layers.ends(lower)))
                for site in (site for site in ends if site not in (hop.tail, hop.head)):
                    through_node[site].append(hop)
                if lower != key:
                    fibres[f"{self._layers.of_link[lower].name}: {' - '.join(ends)}"].append(hop)

        found = []
        for id_, group in by_id(self._root.iter("srg")):
            with naming(f"srg {id_}"):
                sites, links = self._members(group)
            hops = [hop for link in links for hop in over_link[link]]
            hops += (hop for site in sites for hop in through_node.get(site, ()))
            found.append((group.get("name", "").strip() or f"SRG {id_}", _links(hops), sites))
        found += ((name, k, []) for name, hops in fibres.items() if len(k := _links(hops)) > 1)
        found += ((f"through {site}", _links(hops), [site]) for site, hops in through_node.items())
        for name, (_, pairs, sites) in zip(numbered([f[0] for f in found]), found, strict=True):
            if pairs or sites:
                self._design.risks.append(Risk(name, pairs, tuple(sites)))
            else:
                self._remarks.assume("Shared-risk groups that touch nothing are left out", name)

    def _members(self, group: Element) -> tuple[list[str], list[Key]]:
        layers = self._layers
        if group.get("isDynamic") == "true":
            return [], list(self._between(group))
        ids = group.get("nodes", "").split()
        ids += (attribute(child, "id") for child in group if child.tag in ("node", "nodeEntry"))
        links = [layers.key(None, id_) for id_ in group.get("links", "").split()]
        links += (
            layers.key(child.get("layerId"), child.get("linkId") or attribute(child, "id"))
            for child in group
            if child.tag in ("link", "linkEntry")
        )
        for link in (link for link in links if link not in layers.of_link):
            raise InputError(f"no link has the id {link[1][:40]!r}")
        members = [k for link in links for k in layers.beneath(link) if layers.is_bundle(link)]
        sites = [self._name(id_) for id_ in dict.fromkeys(ids) if id_ not in self._virtual]
        return sites, [*links, *sorted(members)]

    def _between(self, group: Element) -> Iterator[Key]:
        """The one dynamic group that Net2Plan ships holds a layer's links between two nodes."""
        *ends, index = group.get("dynamicSrgConfigString", "").split() or [""]
        layer = {str(place): own for place, own in enumerate(self._layers.all)}.get(index)
        if layer and group.get("dynamicSrgClassName", "").endswith("AllBidiLinksTwoNodes"):
            yield from (key for key in layer.links if set(self._layers.ends(key)) == set(ends))
        else:
            name = group.get("name") or f"SRG {group.get('id')}"
            self._remarks.doubt("Shared-risk groups that a Java class defines are left out", name)

    def _say_what_is_left_out(self) -> None:
        remarks = self._remarks
        top = self._layer
        for tag, summary in _LEFT_OUT.items():
            if count := len(self._root.findall(tag) + top.element.findall(tag)):
                remarks.doubt(summary, f"{count:,} in all")
        for layer in (layer for layer in self._layers.all if layer is not top and layer.links):
            own = len(layer.demands.keys() - self._carriers)
            (remarks.doubt if own or not layer.demands else remarks.assume)(
                f"The network is {top.name}. Other layers only give risks to the links they carry",
                f"{layer.name}, with {counted(own, 'other demand')}",
            )
        parts = [*self._nodes.values(), *(top.links[key] for key in self._circuits)]
        for part in (part for part in parts if part.get("isUp") == "false"):
            name = part.get("name") or f"{part.tag} {part.get('id')}"
            remarks.doubt("What is marked as failed counts as working", name)
        remarks.assume("Backup routes, times to fail and to repair, and attributes are not read")


def _is_virtual(node: Element) -> bool:
    return any(tag.get("value", "").startswith(_VIRTUAL) for tag in node.iter("tag"))


def _limit(element: Element, name: str) -> float | None:
    """Net2Plan writes "none" as -1, as 0, or as the largest number."""
    if element.get(name, "-1").strip().startswith("-"):
        return None
    return number if 0 < (number := figure(element, name)) < LARGEST else None


def _links(hops: Iterable[Circuit]) -> tuple[Hop, ...]:
    return tuple(dict.fromkeys(hop.link for hop in hops if hop.tail != hop.head))
