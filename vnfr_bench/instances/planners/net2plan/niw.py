"""What Net2Plan's library for IP over WDM, called NIW, adds to a design.

NIW counts traffic in Gbit/s without saying so. It also adds two virtual nodes that are linked to
every site. A demand from or to one of them is anycast: it may start or end at any of several sites.
"""

import re
from xml.etree.ElementTree import Element

from vnfr_bench.instances.planners.net2plan.elements import limit

_PREFIX = "$$$"
"""Newer releases of NIW put this before all their tags and attributes."""
_ESCAPES = {">A": " ", ">B": ";", ">E": ">"}

SOURCES = "ServiceChainRequest_validInputNodeNames"
DESTINATIONS = "ServiceChainRequest_validOutputNodeNames"
_LATENCIES = "ServiceChainRequest_limitMaxLatencyFromInitialToVnfStart_ms"


def is_virtual(node: Element) -> bool:
    return any(tag.startswith("TAGNODE_") for tag in _tags(node))


def is_niw_design(root: Element) -> bool:
    is_tagged = any(tag.lower() == "isniwdesign" for tag in _tags(root))
    return is_tagged or any(map(is_virtual, root.iterfind("node")))


def implied_units(layer_name: str) -> tuple[str, str]:
    """The units of a layer's capacities, and of its traffic."""
    return "frequency slots" if layer_name == "WDM" else "Gbit/s", "Gbit/s"


def listed_sites(demand: Element, key: str) -> list[str]:
    """The names under ``SOURCES`` or ``DESTINATIONS``. An empty list allows every site."""
    words = _attribute(demand, key).split(" ")
    return [re.sub(">[ABE]", lambda escape: _ESCAPES[escape[0]], word) for word in words if word]


def latency_limit(demand: Element) -> float | None:
    """A request has a limit up to each of its functions, and a last one from end to end."""
    limits = _attribute(demand, _LATENCIES).split()
    return limit(_LATENCIES, limits[-1]) if limits else None


def _tags(element: Element) -> list[str]:
    return [tag.get("value", "").removeprefix(_PREFIX) for tag in element.iterfind("tag")]


def _attribute(element: Element, key: str) -> str:
    for child in element.iterfind("attribute"):
        if child.get("key", "").removeprefix(_PREFIX) == key:
            return child.get("value", "")
    return ""
