"""Reads a node or a link from its named attributes in GML, GraphML, JSON or CSV."""

import re
from collections.abc import Iterable, Mapping, Sequence
from math import isfinite

from vnfr_bench.instances.files import units
from vnfr_bench.instances.files.grid import is_blank
from vnfr_bench.instances.files.headings import (
    DIRECTIONS,
    INVENTORY_RATES,
    LAT,
    LATENCY,
    LENGTH,
    LON,
    UNIT_COST,
    Field,
    Heading,
    best_first,
    stated_units,
    words_of,
)
from vnfr_bench.instances.files.numerals import parse_number, plain
from vnfr_bench.instances.files.text import naming
from vnfr_bench.instances.topologies.assemble import Source, latency_of
from vnfr_bench.instances.topologies.topology import Link, Site
from vnfr_bench.problem import InputError
from vnfr_bench.problem.numbers import require_amount

_RAW_SPEED = "linkspeedraw"  # the Topology Zoo's, in bit/s whatever LinkSpeedUnits says
_LOOSE = ("bw", "cap", "speed", "datarate", "bitrate", "linerate", "throughput")
"""Other tools use these for labels too, such as "<10" or "OC-48", so text there is no error."""
_BANDWIDTH = Field("bandwidth", ("capacity", *INVENTORY_RATES, _RAW_SPEED, *_LOOSE), "traffic")
LINK_FIELDS = (LATENCY, LENGTH, _BANDWIDTH, UNIT_COST)

_LABEL = Field("label", ("name",))
_X = Field("x")
_Y = Field("y")
_SITE_FIELDS = (_LABEL, LON, LAT, _X, _Y)
_STRUCTURAL = ("id", "key", "source", "target", "w", "h", "width", "height", "directed")
_NUMERIC = re.compile(r"[+-]?\.?\d[\d.,eE+-]* ?[^\d\s]{0,8}")


def add_site(source: Source, id_: str, attributes: Mapping[str, str]) -> None:
    ranked = best_first(attributes, _SITE_FIELDS)
    found = {field: headings[0].text for field, headings in ranked.items()}
    text = {field: attributes.get(found.get(field, ""), "") for field in _SITE_FIELDS}
    source.labels[id_] = text[_LABEL]
    if is_blank(text[LON]) and text[_X]:
        source.geographic = False
        source.sites.append(site_at(id_, text[_X], text[_Y]))
    else:
        source.sites.append(site_at(id_, text[LON], text[LAT]))
    _leave_out(source.unread_of_nodes, attributes, found.values())


def site_at(id_: str, lon: str = "", lat: str = "") -> Site:
    if is_blank(lon) or is_blank(lat):
        return Site(id_)
    with naming(f"node {id_!r}, coordinates"):
        place = [plain(parse_number(text, ".,")) for text in (lon, lat)]  # never in thousands
        if not all(map(isfinite, place)):
            raise InputError("they must be finite")
    return Site(id_, *place)


def set_units(source: Source, graph: Mapping[str, str]) -> None:
    """Take up a graph's own attributes, such as ``capacity_unit``."""
    source.units |= stated_units(graph, LINK_FIELDS)


def add_link(
    source: Source,
    ends: tuple[str, str],
    attributes: Mapping[str, str],
    decimal_marks: str = ".",
    *,
    one_way: bool = False,
) -> None:
    place = f"link {ends[0]!r} - {ends[1]!r}"
    given = {key.strip(): text for key, text in attributes.items() if not is_blank(text)}
    found = best_first(given, LINK_FIELDS)
    in_row = stated_units(given, LINK_FIELDS)
    amounts: dict[Field, float] = {}
    used: list[str] = []
    for field in LINK_FIELDS:
        usable = [
            heading
            for heading in found.get(field, ())
            if not _is_label(heading, given[heading.text])
        ]
        if field is LENGTH and LATENCY in amounts:
            used += (heading.text for heading in usable)
            continue
        figures = []
        for heading in _both_ways(usable):
            with naming(f"{place}, {heading.text}"):
                figures.append(_amount(source, heading, given[heading.text], in_row, decimal_marks))
            require_amount(place, heading.text, figures[-1])
            used.append(heading.text)
        if figures:
            amounts[field] = min(figures) if field is _BANDWIDTH else max(figures)
    if LENGTH in amounts:
        amounts[LATENCY] = latency_of(amounts.pop(LENGTH))
    latency, bandwidth, unit_cost = map(amounts.get, (LATENCY, _BANDWIDTH, UNIT_COST))
    source.links.append(Link(ends[0], ends[1], latency, bandwidth, unit_cost, one_way))
    _leave_out(source.unread_of_links, given, used)


def _is_label(heading: Heading, text: str) -> bool:
    is_loose = heading.field is _BANDWIDTH and heading.rank > _BANDWIDTH.spellings.index(_RAW_SPEED)
    return is_loose and not re.fullmatch(r"[\d.,eE+ ]+[^\d]*", text)


def _both_ways(headings: Sequence[Heading]) -> Sequence[Heading]:
    """The best heading; or all that name a direction, of which the worse figure will stand."""
    directed = [
        heading
        for heading in headings
        if any(word in DIRECTIONS for word in words_of(heading.text))
    ]
    return directed if headings and headings[0] in directed else headings[:1]


def _amount(
    source: Source, heading: Heading, text: str, in_row: Mapping[Field, str], decimal_marks: str
) -> float:
    """In our unit, where one is known. The unit that stands nearest to the number counts."""
    field = heading.field
    digits, in_cell = units.split_amount(text)
    number = parse_number(digits, decimal_marks)
    is_plain = words_of(heading.text)[:1] == words_of(field.name)[:1]
    taken = f"{field.name} taken" + f" from {heading.text!r}" * (not is_plain)
    if field.dimension is None:
        source.note(f"{taken}, in the file's unit")
        return plain(number)

    stated = in_cell or in_row.get(field)
    if "".join(words_of(heading.text)) == _RAW_SPEED:
        stated = "bit/s"
    unit = stated or heading.unit or source.units.get(field) or "km" * (field is LENGTH)
    if field is LENGTH:
        source.note(f"latency in ms from lengths in {unit}, at {units.KM_PER_MS} km/ms")
    elif not in_cell and units.factor(field.dimension, unit) is None:
        source.note(f"{taken}, in the file's unit" + f" ({unit})" * bool(unit))
        return plain(number)
    else:
        source.note(f"{taken}, in {units.OURS[field.dimension]}")
    return units.converted(number, units.require_factor(field.dimension, unit))


def _leave_out(unread: dict[str, None], attributes: Mapping[str, str], used: Iterable[str]) -> None:
    for key in attributes.keys() - {*used, *unread}:
        if key.lower() not in _STRUCTURAL and _NUMERIC.fullmatch(attributes[key]):
            unread[key] = None
