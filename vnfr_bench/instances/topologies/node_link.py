"""Reads JSON lists of nodes and links, as networkx, D3, Cytoscape and topohub write them."""

import re
from collections.abc import Iterator, Mapping
from typing import Any

from vnfr_bench.instances.files.documents import parse_json
from vnfr_bench.instances.files.headings import FROM, TO, best_first
from vnfr_bench.instances.files.numerals import parse_number
from vnfr_bench.instances.files.text import naming
from vnfr_bench.instances.topologies.assemble import Source
from vnfr_bench.instances.topologies.attributes import add_link, add_site, set_units
from vnfr_bench.instances.topologies.topology import Demand
from vnfr_bench.problem import InputError


def read_node_link(text: str) -> Source:
    top = _mapping(parse_json(text))
    graph = _mapping(top.get("graph"))
    lists = _mapping(top.get("elements")) or top
    source = Source()
    set_units(source, _scalars(top) | _scalars(graph))
    for number, node in enumerate(_entries(lists, "nodes"), 1):
        attributes = _scalars(node)
        if (id_ := attributes.get("id", attributes.get("name"))) is None:
            raise InputError(f"node number {number} has no id")
        if isinstance(place := node.get("pos"), list) and len(place) == 2:
            axes = ("lon", "lat") if "demands" in graph else ("x", "y")  # topohub's are degrees
            attributes = _scalars(dict(zip(axes, place, strict=True))) | attributes
        add_site(source, id_, attributes)

    ids = [site.id for site in source.sites]
    known = set(ids)
    for key in ("edges", "links", "arcs"):
        for number, link in enumerate(map(_scalars, _entries(lists, key)), 1):
            found = best_first(link, (FROM, TO))
            if len(found) < 2:
                raise InputError(f"link number {number} needs a source and a target")
            tail = _node(link.pop(found[FROM][0].text, ""), ids, known)
            head = _node(link.pop(found[TO][0].text, ""), ids, known)
            one_way = key == "arcs" or top.get("directed") is True
            add_link(source, (tail, head), link, one_way=one_way)
    for origin, rates in _mapping(graph.get("demands")).items():
        with naming(f"demands of {origin!r}"):
            rate_to = _scalars(_mapping(rates))
            source.demands += (
                Demand(origin, end, parse_number(rate)) for end, rate in rate_to.items()
            )
    return source


def _node(end: str, ids: list[str], known: set[str]) -> str:
    """D3 refers to a node by its place in the list."""
    is_place = end not in known and re.fullmatch(r"[0-9]{1,9}", end) and int(end) < len(ids)
    return ids[int(end)] if is_place else end


def _entries(lists: Mapping[str, Any], key: str) -> Iterator[Mapping[str, Any]]:
    if not isinstance(entries := lists.get(key, []), list):
        raise InputError(f"{key!r} must be a list")
    for entry in entries:
        yield _mapping(_mapping(entry).get("data", entry)) or {"id": entry}


def _mapping(value: object) -> Mapping[str, Any]:
    return value if isinstance(value, dict) else {}


def _scalars(entry: Mapping[str, Any]) -> dict[str, str]:
    return {
        key.strip(): str(value).encode(errors="replace").decode()
        for key, value in entry.items()
        if isinstance(value, str | int | float)
    }
