"""Reads SNDlib's native and XML network formats."""

import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from vnfr_bench.instances.files.numerals import parse_number, plain
from vnfr_bench.instances.files.text import naming
from vnfr_bench.instances.files.units import converted
from vnfr_bench.instances.files.xml_tree import attribute
from vnfr_bench.instances.topologies.assemble import Source
from vnfr_bench.instances.topologies.attributes import site_at
from vnfr_bench.instances.topologies.topology import Demand, Link
from vnfr_bench.problem import InputError, unknown

_ROWS = {
    "NODES": "id ( longitude latitude )",
    "LINKS": "id ( source target ) capacity capacity_cost routing_cost setup_cost ( modules )",
    "DEMANDS": "id ( source target ) routing_unit value max_path_length",
}
_SECTIONS = ("META", *_ROWS, "ADMISSIBLE_PATHS")


def read_native(text: str) -> Source:
    source = Source()
    for line, section, words in _rows(text):
        with naming(f"line {line}"):
            match section, words:
                case "NODES", [id_] | [id_, "(", ")", *_]:
                    source.sites.append(site_at(id_))
                case "NODES", [id_, "(", lon, lat, ")", *_]:
                    source.sites.append(site_at(id_, lon.rstrip(","), lat))
                case "LINKS", [_, "(", tail, head, ")", capacity, _, routing_cost, _, *_]:
                    _add_link(source, tail, head, capacity, routing_cost)
                case "DEMANDS", [_, "(", tail, head, ")", unit, value, _, *_]:
                    source.demands.append(_demand(source, tail, head, unit, value))
                case _:
                    raise InputError(f"a row of {section} must read: {_ROWS[section]}")
    return source


def read_xml(root: Element) -> Source:
    source = Source(geographic=root.find(".//nodes[@coordinatesType='pixel']") is None)
    for node in root.iterfind("networkStructure/nodes/node"):
        place = (node.findtext(f"coordinates/{axis}", "") for axis in "xy")
        source.sites.append(site_at(attribute(node, "id"), *place))
    for link in root.iterfind("networkStructure/links/link"):
        with naming(f"link {link.get('id')!r}"):
            capacity = link.findtext("preInstalledModule/capacity", "0")
            ends = _text(link, "source"), _text(link, "target")
            _add_link(source, *ends, capacity, link.findtext("routingCost", "0"))
    for demand in root.iterfind("demands/demand"):
        with naming(f"demand {demand.get('id')!r}"):
            ends = _text(demand, "source"), _text(demand, "target")
            unit = demand.findtext("routingUnit", "1")
            value = _text(demand, "demandValue")
            source.demands.append(_demand(source, *ends, unit, value))
    return source


def _demand(source: Source, tail: str, head: str, routing_unit: str, value: str) -> Demand:
    if (unit := parse_number(routing_unit)) != 1:
        source.note("each demand's value multiplied by its routing unit")
    return Demand(tail, head, converted(parse_number(value), unit))


def _add_link(source: Source, tail: str, head: str, capacity: str, routing_cost: str) -> None:
    """SNDlib poses design problems, so 0 means "not given". Modules for sale are not capacity."""
    bandwidth, unit_cost = (plain(parse_number(text)) or None for text in (capacity, routing_cost))
    source.links.append(Link(tail, head, None, bandwidth, unit_cost))
    if bandwidth:
        source.note("bandwidth taken from installed capacity, in the file's unit")
    if unit_cost:
        source.note("unit_cost taken from routing cost, in the file's unit")
    source.note("modules and setup costs left out")


def _rows(text: str) -> Iterator[tuple[int, str, list[str]]]:
    """The line number, section and words of each row in the sections that we read."""
    section = ""
    depth = 0
    for number, line in enumerate(text.split("\n"), 1):
        words = re.findall(r"[()]|[^\s()]+", line.partition("#")[0])
        if not words or (not depth and words[0].startswith("?")):
            continue
        if not depth:
            if words[1:] not in (["("], ["(", ")"]):
                raise InputError(f"line {number}: expected the start of a section, as 'NODES ('")
            section = words[0].upper()
            if section not in _SECTIONS:
                raise InputError(f"line {number}: {unknown('section', words[0], _SECTIONS)}")
        elif section in _ROWS and words != [")"]:
            yield number, section, words
        depth += words.count("(") - words.count(")")
    if depth:
        raise InputError(f"the file is cut off, or a '(' in the section {section} is never closed")


def _text(element: Element, child: str) -> str:
    if not (text := element.findtext(child, "").strip()):
        raise InputError(f"<{child}> is missing")
    return text
