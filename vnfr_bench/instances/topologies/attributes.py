"""What the named attributes of GML, GraphML and CSV mean, and in which units they come."""

import re
from collections.abc import Iterable, Mapping
from functools import lru_cache
from math import isfinite

from vnfr_bench.instances.files.numerals import parse_number, plain
from vnfr_bench.instances.files.text import naming
from vnfr_bench.instances.topologies.assemble import KM_PER_MS, Source, latency_of
from vnfr_bench.instances.topologies.topology import Link, Site
from vnfr_bench.problem import InputError, unknown
from vnfr_bench.problem.numbers import require_amount

LINK_NAMES = {
    "latency": ("latency", "delay"),
    "length": ("length", "distance", "dist"),
    "bandwidth": ("bandwidth", "capacity", "linkspeedraw"),
    "unit_cost": ("unit_cost", "unitcost", "cost"),
}
"""For each quantity, the names that it goes by, the preferred first."""

_BITS = {"": 1e-6, "k": 1e-3, "m": 1, "g": 1e3, "t": 1e6}
_UNITS: dict[str, tuple[str, dict[str, float]]] = {
    "latency": ("ms", {"ms": 1, "us": 1e-3, "\u03bcs": 1e-3, "s": 1e3}),
    "length": ("km", {"km": 1, "m": 1e-3, "mi": 1.609344, "miles": 1.609344}),
    "bandwidth": (
        "Mbit/s",
        {p + unit: _BITS[p] for p in _BITS for unit in ("bps", "b/s", "bit/s", "bit")},
    ),
}
_IMPLIED_UNITS = {"linkspeedraw": "bps", **dict.fromkeys(LINK_NAMES["length"], "km")}
_ALL_UNITS = "|".join(unit for _, factors in _UNITS.values() for unit in factors)
_WITH_UNIT = re.compile(rf"(.+?)(?:_?[(\[](.*)[)\]]|_(?:in_)?({_ALL_UNITS}))")
_BLANKS = ("", "-", "na", "n/a", "#n/a", "none", "null")


@lru_cache(maxsize=1024)
def split_unit(heading: str) -> tuple[str, str]:
    """Both "Latency (ms)" and "latency_ms" give ("latency", "ms")."""
    name = "_".join(heading[:100].casefold().replace("-", " ").split())
    found = _WITH_UNIT.fullmatch(name)
    return (found[1], found[2] or found[3] or "") if found else (name, "")


def find(headings: Iterable[str], names: Iterable[str]) -> list[str]:
    """The headings that go by one of ``names``, in the order of the names."""
    return [heading for name in names for heading in headings if split_unit(heading)[0] == name]


def add_site(source: Source, id_: str, attributes: Mapping[str, str]) -> None:
    def first(*names: str) -> str:
        return next((attributes[key] for key in find(attributes, names)), "")

    source.labels[id_] = first("label", "name")
    place = first("lon", "longitude", "lng", "long"), first("lat", "latitude")
    if _is_blank(place[0]) and first("x"):
        place, source.geographic = (first("x"), first("y")), False
    source.sites.append(site_at(id_, *place))


def site_at(id_: str, lon: str = "", lat: str = "") -> Site:
    if _is_blank(lon) or _is_blank(lat):
        return Site(id_)
    with naming(f"node {id_!r}, coordinates"):
        place = [plain(parse_number(text, ".,")) for text in (lon, lat)]  # never in thousands
        if not all(map(isfinite, place)):
            raise InputError("they must be finite")
    return Site(id_, *place)


def add_link(
    source: Source, ends: tuple[str, str], attributes: Mapping[str, str], decimal_marks: str = "."
) -> None:
    place = f"link {ends[0]!r} - {ends[1]!r}"
    amounts: dict[str, float] = {}
    for quantity, names in LINK_NAMES.items():
        given = [key for key in find(attributes, names) if not _is_blank(attributes[key])]
        if not given or (quantity == "length" and "latency" in amounts):
            continue
        with naming(f"{place}, {given[0]}"):
            factor, note = _conversion(quantity, given[0])
            amount = parse_number(attributes[given[0]], decimal_marks)
        require_amount(place, given[0], amount)
        amounts[quantity] = plain(amount if factor == 1 else float(f"{amount * factor:.12g}"))
        source.note(note)
    if "length" in amounts:
        amounts["latency"] = latency_of(amounts.pop("length"))
    source.links.append(Link(ends[0], ends[1], **amounts))


def _conversion(quantity: str, heading: str) -> tuple[float, str]:
    """The factor to our unit, and the note that says so."""
    name, unit = split_unit(heading)
    unit = unit or _IMPLIED_UNITS.get(name, "")
    ours, factors = _UNITS.get(quantity, ("", {}))
    if quantity == "length":
        if unit not in factors:
            raise InputError(unknown("unit", unit, factors))
        return factors[unit], f"latency in ms from lengths in {unit}, at {KM_PER_MS} km/ms"
    taken = f"{quantity} taken" if name == quantity else f"{quantity} taken from {heading!r}"
    if unit in factors:
        return factors[unit], f"{taken}, in {ours}"
    return 1, f"{taken}, in the file's unit"


def _is_blank(text: str) -> bool:
    return text.strip().lower() in _BLANKS
