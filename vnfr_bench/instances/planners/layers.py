"""The layers of a Net2Plan file, and what the links of one rest on in those below.

It reads versions 1 to 6 of the format, which differ mostly in what they call things.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field
from xml.etree.ElementTree import Element

from vnfr_bench.instances.files.text import MOST_LEVELS, TOO_DEEP, naming
from vnfr_bench.instances.files.xml_tree import attribute
from vnfr_bench.instances.planners.design import amount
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


@dataclass(eq=False)
class Layer:
    element: Element
    links: dict[Key, Element]
    demands: dict[Key, Element]
    routes: dict[Key, list[tuple[float, list[Key]]]] = field(default_factory=dict)
    """For a demand, the traffic and the links of each route that is no backup."""
    rules: dict[Key, list[tuple[float, Key]]] = field(default_factory=dict)
    """For a demand that is routed hop by hop, the links that get a share of it."""

    @property
    def name(self) -> str:
        return self.element.get("name", "").strip() or f"layer {self.element.get('id', '')}".strip()


class Layers:
    def __init__(self, root: Element) -> None:
        self._is_scoped = root.get("version") in ("2", "3")
        self.all = [self._layer(element) for element in root.findall("layer") or [root]]
        self.of_link = {key: layer for layer in self.all for key in layer.links}
        self.of_demand = {key: layer for layer in self.all for key in layer.demands}
        self.carrier: dict[Key, Key] = {}
        """For a link, the demand that makes it: a lightpath, say, or a bundle of links."""
        for pair in root:
            if pair.tag in ("layerCoupling", "layerCouplingDemand", "sameLayerCouplingDemand"):
                link = pair.get("upperLayerLinkId") or attribute(pair, "layerLinkId")
                demand = pair.get("lowerLayerDemandId") or attribute(pair, "layerDemandId")
                upper = self.key(pair.get("upperLayerId"), link)
                lower = self.key(pair.get("lowerLayerId"), demand)
                if upper not in self.of_link or lower not in self.of_demand:
                    raise InputError(f"<{pair.tag}>: there is no link {link} or no demand {demand}")
                self.carrier[upper] = lower
        self._beneath: dict[Key, set[Key]] = {}

    def key(self, layer: str | None, id_: str) -> Key:
        return (layer or "") * self._is_scoped, id_.strip()

    def ends(self, link: Key) -> tuple[str, str]:
        """The ids of its two nodes."""
        element = self.of_link[link].links[link]
        return attribute(element, "originNodeId"), attribute(element, "destinationNodeId")

    def top(self, virtual: Collection[str]) -> Layer:
        """The layer that carries no other; of several, the one with traffic, then the default."""
        pairs = ((self.of_link[k], self.of_demand[d]) for k, d in self.carrier.items())
        lower = {below for above, below in pairs if above is not below}

        def rank(layer: Layer) -> tuple[bool, ...]:
            has_links = any(all(e not in virtual for e in self.ends(k)) for k in layer.links)
            is_default = layer.element.get("isDefaultLayer") == "true"
            return has_links, layer not in lower, bool(layer.demands), is_default

        return max(self.all, key=rank)

    def is_bundle(self, link: Key) -> bool:
        return link in self.carrier and self.of_demand[self.carrier[link]] is self.of_link[link]

    def beneath(self, link: Key, level: int = 0) -> set[Key]:
        """The links whose failure takes this one down, itself among them."""
        if level > MOST_LEVELS:
            raise InputError(f"link {link[1]} rests on itself, or its layers are {TOO_DEEP}")
        if link not in self._beneath:
            used: list[Key] = []
            if demand := self.carrier.get(link):
                layer = self.of_demand[demand]
                used += (key for _, links in layer.routes.get(demand, ()) for key in links)
                used += (key for _, key in layer.rules.get(demand, ()))
            self._beneath[link] = {link}.union(*(self.beneath(key, level + 1) for key in used))
        return self._beneath[link]

    def _layer(self, element: Element) -> Layer:
        def key(id_: str) -> Key:
            return self.key(element.get("id"), id_)

        links = {key(id_): link for id_, link in by_id(element.iter("link"))}
        demands = [*element.iter("demand"), *element.iter("demandEntry")]
        layer = Layer(element, links, {key(id_): demand for id_, demand in by_id(demands)})
        routes = list(by_id(element.iter("route")))
        backups = {id_ for _, route in routes for id_ in route.get("backupRoutes", "").split()}
        layer.routes = defaultdict(list)
        layer.rules = defaultdict(list)
        for id_, route in routes:
            with naming(f"route {id_}"):
                if id_ not in backups and (traffic := figure(route, *_CARRIED)):
                    listed = next(filter(None, map(route.get, _PATHS)), "")
                    steps = listed.split() or [attribute(e, "id") for e in route.iter("linkEntry")]
                    crossed = [key(step) for step in steps if key(step) in links]  # not resources
                    layer.routes[key(attribute(route, "demandId"))].append((traffic, crossed))
        for rule in element.iter("forwardingRule"):
            link, demand = (key(attribute(rule, name)) for name in ("linkId", "demandId"))
            if link not in links:
                raise InputError(f"a forwarding rule names link {link[1]}, which its layer lacks")
            if share := figure(rule, "splittingRatio"):
                layer.rules[demand].append((share, link))
        return layer


def by_id(elements: Iterable[Element]) -> Iterator[tuple[str, Element]]:
    """Version 1 has no ids, and counts from 0."""
    seen = set()
    for index, element in enumerate(elements):
        if (id_ := element.get("id", str(index)).strip()) in seen:
            raise InputError(f"two <{element.tag}> elements have the id {id_!r}")
        seen.add(id_)
        yield id_, element


def figure(element: Element, *names: str) -> float:
    """The first of these attributes that it has."""
    name = next((name for name in names if name in element.attrib), names[0])
    if name not in element.attrib:
        raise InputError(f"the attribute {name!r} is missing")
    return amount(name, element.attrib[name])
