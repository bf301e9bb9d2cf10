"""Indexes the nodes of a Net2Plan file, and the links, demands and routing of each layer.

It reads versions 1 to 6 of the format, which differ mostly in what they call things.
"""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass, field, replace
from xml.etree.ElementTree import Element

from vnfr_bench.instances.files.labels import numbered
from vnfr_bench.instances.files.text import naming
from vnfr_bench.instances.files.xml_tree import attribute
from vnfr_bench.instances.planners.design import amount
from vnfr_bench.instances.planners.net2plan import niw
from vnfr_bench.instances.planners.net2plan.elements import by_id, figure
from vnfr_bench.problem import InputError

Key = tuple[str, str]
"""A layer and an id. Only in versions 2 and 3 is an id not enough; the others have "" here."""

_PATHS = (
    "currentPath", "currentSeqLinksSegmentsAndResources", "currentSeqLinksAndProtectionSegments",
    "seqLinks",
)  # fmt: skip
_CARRIED = (
    "currentCarriedTrafficIfNotFailing", "carriedTrafficIfNotFailing", "carriedTraffic",
    "carriedTrafficInErlangs",
)  # fmt: skip
_OCCUPIED_BY_STEP = "currentLinksAndResourcesOccupationIfNotFailing"
_OCCUPIED_THROUGHOUT = ("occupiedLinkCapacityIfNotFailing", "occupiedCapacity")
_COUPLINGS = ("layerCoupling", "layerCouplingDemand", "sameLayerCouplingDemand")


@dataclass(frozen=True)
class Walk:
    """One way that a demand takes, in the units of its layer."""

    traffic: float
    links: tuple[Key, ...]
    occupied: tuple[float, ...] = ()
    """The capacity that it takes of each link, if the file says."""
    backups: tuple["Walk", ...] = ()


@dataclass(frozen=True)
class Rule:
    """At the link's first node, this share of a demand's traffic is sent over the link."""

    link: Key
    tail: str
    head: str
    share: float


@dataclass(eq=False)
class Layer:
    element: Element
    links: dict[Key, Element]
    demands: dict[Key, Element]
    routes: dict[Key, list[Walk]] = field(default_factory=dict)
    """For each demand, its routes that are no backups."""
    rules: dict[Key, list[Rule]] = field(default_factory=dict)
    """For each demand that is routed hop by hop, its forwarding rules."""

    @property
    def name(self) -> str:
        return self.element.get("name", "").strip() or f"layer {self.element.get('id', '')}".strip()


class Layers:
    def __init__(self, root: Element) -> None:
        self._is_scoped = root.get("version") in ("2", "3")
        self.nodes = dict(by_id([*root.iterfind("node"), *root.iterfind("physicalTopology/node")]))
        self.virtual = {id_ for id_, node in self.nodes.items() if niw.is_virtual(node)}
        real = [id_ for id_ in self.nodes if id_ not in self.virtual]
        labels = [self.nodes[id_].get("name", "").strip() or id_ for id_ in real]
        self.site_names = dict(zip(real, numbered(labels), strict=True))
        self.all = [self._layer(element) for element in root.findall("layer") or [root]]
        self.of_link = {key: layer for layer in self.all for key in layer.links}
        self.of_demand = {key: layer for layer in self.all for key in layer.demands}
        self.carrier = dict(self._coupling(child) for child in root if child.tag in _COUPLINGS)
        """For a link, the demand that makes it: a lightpath, say, or a bundle of links."""
        self.top = self._top()

    def key(self, layer: str | None, id_: str) -> Key:
        return (layer or "") * self._is_scoped, id_.strip()

    def site(self, node_id: str) -> str:
        if node_id not in self.site_names:
            raise InputError(f"no node has the id {node_id[:40]!r}")
        return self.site_names[node_id]

    def ends(self, link: Key) -> tuple[str, str]:
        """The ids of the link's two nodes."""
        return _link_ends(self.of_link[link].links[link])

    def demand_ends(self, demand: Key) -> tuple[str, str]:
        element = self.of_demand[demand].demands[demand]
        return attribute(element, "ingressNodeId"), attribute(element, "egressNodeId")

    def offered(self, demand: Key) -> float:
        element = self.of_demand[demand].demands[demand]
        return figure(element, "offeredTraffic", "offeredTrafficInErlangs")

    def is_virtual(self, link: Key) -> bool:
        return not self.virtual.isdisjoint(self.ends(link))

    def is_bundle(self, link: Key) -> bool:
        """Whether other links of the same layer carry it, side by side or as a tunnel."""
        return link in self.carrier and self.of_demand[self.carrier[link]] is self.of_link[link]

    def _top(self) -> Layer:
        """The layer that carries no other. Of several, NIW's IP layer, or the one with traffic."""
        lower = {
            self.of_demand[demand]
            for link, demand in self.carrier.items()
            if not self.is_bundle(link)
        }

        def rank(layer: Layer) -> tuple[bool, ...]:
            are_virtual = list(map(self.is_virtual, layer.links))
            has_links = not all(are_virtual)
            is_default = layer.element.get("isDefaultLayer") == "true"
            return has_links, layer not in lower, any(are_virtual), bool(layer.demands), is_default

        return max(self.all, key=rank)

    def _coupling(self, element: Element) -> tuple[Key, Key]:
        link = element.get("upperLayerLinkId") or attribute(element, "layerLinkId")
        demand = element.get("lowerLayerDemandId") or attribute(element, "layerDemandId")
        upper = self.key(element.get("upperLayerId"), link)
        lower = self.key(element.get("lowerLayerId"), demand)
        if upper not in self.of_link or lower not in self.of_demand:
            raise InputError(f"<{element.tag}>: there is no link {link} or no demand {demand}")
        return upper, lower

    def _layer(self, element: Element) -> Layer:
        scope = element.get("id")
        links = {self.key(scope, id_): link for id_, link in by_id(element.iter("link"))}
        listed = [*element.iter("demand"), *element.iter("demandEntry")]
        demands = {self.key(scope, id_): demand for id_, demand in by_id(listed)}
        layer = Layer(element, links, demands)
        layer.routes = self._routes(layer)
        layer.rules = self._rules(layer)
        return layer

    def _routes(self, layer: Layer) -> dict[Key, list[Walk]]:
        scope = layer.element.get("id")
        elements = dict(by_id(layer.element.iter("route")))
        backups_of = {id_: route.get("backupRoutes", "").split() for id_, route in elements.items()}
        backups = {backup for ids in backups_of.values() for backup in ids}
        walks = {}
        for id_, route in elements.items():
            with naming(f"route {id_}"):
                walks[id_] = self._walk(route, scope, layer.links)
        routes = defaultdict(list)
        for id_ in (id_ for id_ in elements if id_ not in backups):
            with naming(f"route {id_}"):
                demand = self._demand_of(elements[id_], layer)
            spares = tuple(walks[backup] for backup in backups_of[id_] if backup in walks)
            routes[demand].append(replace(walks[id_], backups=spares))
        return dict(routes)

    def _walk(self, route: Element, scope: str | None, links: Collection[Key]) -> Walk:
        listed = next(filter(None, map(route.get, _PATHS)), "").split()
        ids = listed or [attribute(entry, "id") for entry in route.iter("linkEntry")]
        steps = [self.key(scope, id_) for id_ in ids]
        occupied = _occupied(route, len(steps))
        # The other steps are resources, such as the functions of a service chain.
        places = [place for place, step in enumerate(steps) if step in links]
        return Walk(
            figure(route, *_CARRIED),
            tuple(steps[place] for place in places),
            tuple(occupied[place] for place in places) if occupied else (),
        )

    def _rules(self, layer: Layer) -> dict[Key, list[Rule]]:
        rules = defaultdict(list)
        for element in layer.element.iter("forwardingRule"):
            link = self.key(layer.element.get("id"), attribute(element, "linkId"))
            if link not in layer.links:
                raise InputError(f"a forwarding rule names link {link[1]}, which its layer lacks")
            with naming(f"a forwarding rule on link {link[1]}"):
                demand = self._demand_of(element, layer)
                if share := figure(element, "splittingRatio"):
                    rules[demand].append(Rule(link, *_link_ends(layer.links[link]), share))
        return dict(rules)

    def _demand_of(self, routing: Element, layer: Layer) -> Key:
        demand = self.key(layer.element.get("id"), attribute(routing, "demandId"))
        if demand not in layer.demands:
            raise InputError(f"its layer has no demand with the id {demand[1][:40]!r}")
        return demand


def _link_ends(link: Element) -> tuple[str, str]:
    return attribute(link, "originNodeId"), attribute(link, "destinationNodeId")


def _occupied(route: Element, steps: int) -> list[float]:
    """What the route takes of each step. Older versions have one figure, which may be -1."""
    if figures := route.get(_OCCUPIED_BY_STEP, "").split():
        if len(figures) != steps:
            raise InputError(
                f"{_OCCUPIED_BY_STEP} needs a number for each step of the path, "
                f"so {steps} and not {len(figures)}"
            )
        return [amount(_OCCUPIED_BY_STEP, text) for text in figures]
    name = next((name for name in _OCCUPIED_THROUGHOUT if name in route.attrib), None)
    if name is None or route.attrib[name].strip().startswith("-"):
        return []
    return [figure(route, name)] * steps
