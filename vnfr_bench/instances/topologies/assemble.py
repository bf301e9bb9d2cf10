"""Cleans what a reader found into a topology, with unique names and merged links."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from math import asin, cos, fsum, radians, sin, sqrt

from vnfr_bench.instances.family import MOST_LINKS, MOST_NODES
from vnfr_bench.instances.files.headings import Field
from vnfr_bench.instances.files.labels import numbered
from vnfr_bench.instances.files.numerals import plain
from vnfr_bench.instances.files.units import KM_PER_MS
from vnfr_bench.instances.topologies.topology import (
    LINK_AMOUNTS,
    Demand,
    Link,
    Site,
    Topology,
)
from vnfr_bench.problem import Hop, InputError, link_of, unknown
from vnfr_bench.problem.numbers import counted, require_amount

_EARTH_RADIUS_KM = 6371
_MOST_NAMED = 20


@dataclass
class Source:
    """What a reader fills in. Links and demands refer to sites by the source's own ids."""

    sites: list[Site] = field(default_factory=list)
    labels: dict[str, str] = field(default_factory=dict)
    links: list[Link] = field(default_factory=list)
    demands: list[Demand] = field(default_factory=list)
    geographic: bool = True
    """False where the coordinates are only those of a drawing."""
    is_list: bool = False
    """Its format cannot say whether a link runs one way."""
    units: dict[Field, str] = field(default_factory=dict)
    unread_of_links: dict[str, None] = field(default_factory=dict)
    unread_of_nodes: dict[str, None] = field(default_factory=dict)
    """The names of numeric attributes that were not used."""
    notes: list[str] = field(default_factory=list)

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)


def assemble(name: str, source: Source) -> Topology:
    _validate(source)
    names = _unique_names(source)
    links = _with_distances(source, _merged(source))
    _note_unread(source, links)
    demands = [
        demand for demand in source.demands if demand.rate and demand.source != demand.target
    ]
    if idle := len(source.demands) - len(demands):
        source.note(f"{counted(idle, 'demand')} of rate 0 or within one node left out")
    return Topology(
        name,
        tuple(replace(site, id=names[site.id]) for site in source.sites),
        tuple(
            replace(link, source=names[link.source], target=names[link.target]) for link in links
        ),
        tuple(
            Demand(names[demand.source], names[demand.target], plain(demand.rate))
            for demand in demands
        ),
        tuple(source.notes),
    )


def latency_of(km: float) -> float:
    return round(km / KM_PER_MS, 4)


def _validate(source: Source) -> None:
    if not source.links:
        raise InputError("no links were found in it")
    if len(source.sites) > MOST_NODES or len(source.links) > MOST_LINKS:
        raise InputError(f"the limits are {MOST_NODES:,} nodes and {MOST_LINKS:,} links")
    ids = Counter(site.id for site in source.sites)
    for id_, count in ids.items():
        if count > 1:
            raise InputError(f"node {id_!r} is repeated; each needs an id of its own")
    entries: list[Link | Demand] = [*source.links, *source.demands]
    for entry in entries:
        place = f"{type(entry).__name__.lower()} {entry.source!r} - {entry.target!r}"
        for end in (entry.source, entry.target):
            if end not in ids:
                raise InputError(f"{place}: {unknown('node', end, ids)}")
        for name in LINK_AMOUNTS if isinstance(entry, Link) else ("rate",):
            if (amount := getattr(entry, name)) is not None:
                require_amount(place, name, amount)


def _unique_names(source: Source) -> dict[str, str]:
    wanted = [source.labels.get(site.id, "").strip() or site.id for site in source.sites]
    if renamed := len(wanted) - len(set(wanted)):
        source.note(f"{counted(renamed, 'repeated name')} numbered")
    return dict(zip((site.id for site in source.sites), numbered(wanted), strict=True))


def _note_unread(source: Source, links: Sequence[Link]) -> None:
    """Slots and opening costs are always drawn, but a link may have all its figures."""
    is_drawn = any(getattr(link, name) is None for link in links for name in LINK_AMOUNTS)
    unread = {"links": source.unread_of_links if is_drawn else {}, "nodes": source.unread_of_nodes}
    for owners, keys in unread.items():
        if names := ", ".join(map(repr, sorted(keys)[:_MOST_NAMED])):
            more = " and others" * (len(keys) > _MOST_NAMED)
            source.note(f"numeric attributes of {owners} left out: {names}{more}")


def _merged(source: Source) -> list[Link]:
    bundles: dict[Hop, list[Link]] = defaultdict(list)
    for link in source.links:
        if link.source != link.target:
            bundles[link_of((link.source, link.target))].append(link)
    if loops := len(source.links) - sum(map(len, bundles.values())):
        source.note(f"{counted(loops, 'link')} from a node to itself left out")

    both_ways = sum(len({link.source for link in bundle}) == 2 for bundle in bundles.values())
    merged = []
    arcs = 0
    parallel = 0
    for ends, bundle in bundles.items():
        if 2 * both_ways > len(bundles) or (source.is_list and _is_mirrored(bundle)):
            bundle = [replace(link, one_way=True) for link in bundle]
        serving = [
            [link for link in bundle if link.source == end or not link.one_way] for end in ends
        ]
        merged.append(_one_link(bundle, serving))
        directions = len({link.source for link in bundle if link.one_way})
        arcs += directions
        parallel += len(bundle) - max(directions, 1)
    if arcs:
        source.note(f"{counted(arcs, 'arc')} read as links that are the same both ways")
    if parallel:
        source.note(f"{counted(parallel, 'parallel link')} merged, adding up any bandwidth")
    return merged


def _is_mirrored(bundle: Sequence[Link]) -> bool:
    """Each row comes again with its ends swapped: one link told twice, not two links."""
    swapped = (replace(link, source=link.target, target=link.source) for link in bundle)
    return len(bundle) > 1 and Counter(bundle) == Counter(swapped)


def _one_link(links: Sequence[Link], directions: Sequence[Sequence[Link]]) -> Link:
    """Parallel links add their bandwidth. In all else the worse figure stands."""
    known = (list(_known(direction, "bandwidth")) for direction in directions)
    return Link(
        links[0].source,
        links[0].target,
        latency=max(_known(links, "latency"), default=None),
        bandwidth=min((plain(fsum(amounts)) for amounts in known if amounts), default=None),
        unit_cost=max(_known(links, "unit_cost"), default=None),
    )


def _known(links: Sequence[Link], name: str) -> Iterator[float]:
    return (amount for link in links if (amount := getattr(link, name)) is not None)


def _with_distances(source: Source, links: list[Link]) -> list[Link]:
    """Give a link without a latency that of the great circle between its ends."""
    places = {
        site.id: (site.lon, site.lat)
        for site in source.sites
        if site.lon is not None and site.lat is not None
    }
    lacking = [
        (index, link)
        for index, link in enumerate(links)
        if link.latency is None and link.source in places and link.target in places
    ]
    if not lacking:
        return links
    is_off_the_globe = any(abs(lon) > 360 or abs(lat) > 90 for lon, lat in places.values())
    if not source.geographic or is_off_the_globe:
        source.note("coordinates are not geographic, and serve the map only")
        return links
    for index, link in lacking:
        km = _great_circle(places[link.source], places[link.target])
        links[index] = replace(link, latency=latency_of(km))
    source.note(f"latency in ms from coordinates, at {KM_PER_MS} km/ms")
    return links


def _great_circle(a: tuple[float, float], b: tuple[float, float]) -> float:
    lon_a, lat_a, lon_b, lat_b = map(radians, (*a, *b))
    across = cos(lat_a) * cos(lat_b) * sin((lon_b - lon_a) / 2) ** 2
    return 2 * _EARTH_RADIUS_KM * asin(min(1, sqrt(sin((lat_b - lat_a) / 2) ** 2 + across)))
