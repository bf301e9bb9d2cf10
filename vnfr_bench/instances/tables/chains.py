"""The sheets that describe today's services: chains, and the instances that they run on."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import pairwise
from math import fsum, inf
from typing import TYPE_CHECKING

from vnfr_bench.instances.files.grid import is_blank
from vnfr_bench.instances.tables import layout
from vnfr_bench.instances.tables.cells import Row, Sheet, is_first, named_rows, shown
from vnfr_bench.instances.tables.estate import Estate
from vnfr_bench.instances.tables.growth import growth_in
from vnfr_bench.instances.tables.names import AT, STEPS, split
from vnfr_bench.instances.tables.reliability import share_in
from vnfr_bench.instances.tables.site_lists import sites_in
from vnfr_bench.problem import Chain, Function, Hop, InputError, Install, Pool, link_of
from vnfr_bench.problem.numbers import exceeds, show

if TYPE_CHECKING:
    from vnfr_bench.instances.nominal import NominalPaths

_Step = tuple[str, str | None]
"""A function, and its site if the cell names one."""


def read_deployed(sheet: Sheet, estate: Estate) -> dict[Install, Row]:
    deployed = {}
    seen = dict[Pool, int]()
    for row in sheet.rows():
        site = row.reference(layout.SITE, estate.site_names)
        type_ = row.reference(layout.FUNCTION, estate.type_names)
        count = row.count(layout.COUNT, needed=True)
        if site is None or type_ is None or count is None:
            sheet.is_whole = False
        elif is_first(seen, (site, type_), row, f"{type_} at {site}", layout.FUNCTION):
            deployed[Install(site, type_, count)] = row
    return deployed


class ChainReader:
    """What rests on a wrong cell elsewhere is passed over, so that one mistake is told once."""

    def __init__(self, estate: Estate, deployed: Sequence[Install], has_all_hosts: bool) -> None:
        self._estate = estate
        self._has_all_hosts = has_all_hosts
        self._sent: dict[Hop, float] = defaultdict(float)
        self._hosts: dict[str, list[str]] = defaultdict(list)
        for install in (install for install in deployed if install.count):
            self._hosts[install.type].append(install.node)

    def read(self, sheet: Sheet) -> list[Chain]:
        chains = (self._chain(row, name) for row, name in named_rows(sheet, layout.CHAIN))
        return [chain for chain in chains if chain]

    @cached_property
    def _paths(self) -> "NominalPaths":
        from vnfr_bench.instances.nominal import NominalPaths  # SciPy loads slowly
        from vnfr_bench.routing import Digraph

        estate = self._estate
        built = [
            arc
            for hop, arc in estate.arcs.items()
            if hop not in estate.unbuilt and estate.circuits.keys().isdisjoint(hop)
        ]
        for way in (way for ends in estate.parallel for way in (ends, ends[::-1])):
            arcs = [estate.arcs[hop] for hop in self._circuits(way) if hop not in estate.unbuilt]
            if fastest := min(arcs, key=lambda arc: arc.latency, default=None):
                built.append(replace(fastest, tail=way[0], head=way[1]))
        return NominalPaths(Digraph((node.id for node in estate.nodes if not node.joins), built))

    def _circuits(self, way: Hop) -> dict[Hop, str]:
        """The parallel ones that run this way, by the arc that has their figures."""
        arcs = {
            circuit.arc(way): circuit.id for circuit in self._estate.parallel.get(link_of(way), ())
        }
        return {hop: name for hop, name in arcs.items() if hop in self._estate.arcs}

    def _over_circuits(self, row: Row, path: Sequence[str], rate: float) -> tuple[str, ...]:
        """Where the path names none of several: the fastest that earlier chains leave room on."""
        estate = self._estate
        walk = [path[0]]

        def rank(hop: Hop) -> tuple[bool, bool, float]:
            is_full = exceeds(self._sent[hop] + rate, estate.arcs[hop].bandwidth)
            is_full &= hop in estate.whole_capacity
            return hop in estate.unbuilt, is_full, estate.arcs[hop].latency

        for way in pairwise(path):
            if circuits := self._circuits(way):
                walk.append(circuits[min(circuits, key=rank)])
                summary = "A chain that names no circuit takes the fastest that has room for it"
                row.sheet.remarks.assume(summary, f"{shown(row.cell(layout.CHAIN))}: {walk[-1]}")
            walk.append(way[1])
        for hop in pairwise(walk):
            self._sent[hop] += rate
        return tuple(walk)

    def _chain(self, row: Row, name: str | None) -> Chain | None:
        estate = self._estate
        sites = estate.site_names
        rate = row.amount(layout.RATE, needed=True, positive=True)
        sources = sites_in(row, layout.SOURCE, sites)
        destinations = sites_in(row, layout.DESTINATION, sites)
        steps = self._steps(row)
        path = self._given_path(row, sources, destinations)
        move_cost = row.amount(layout.MOVE_COST)
        growth = growth_in(row, name or "")
        limit = row.amount(layout.MAX_LATENCY)
        weight = row.factor(layout.WEIGHT)
        target = share_in(row, layout.TARGET)
        bounds = row.read(layout.FUNCTION_LATENCY, lambda text: _bounds(row, text, steps))
        is_known = estate.has_all_links and (path or estate.has_all_latencies)
        if not (sources and destinations and is_known) or steps is None:
            return None
        if row.has(layout.PATH) and not path:
            return None
        if not self._has_all_hosts and not all(site for _, site in steps):
            return None
        try:
            choices = [self._choices(*step) for step in steps]
            stops = (
                (path[0], *_along(path, steps, choices), path[-1])
                if path
                else self._fastest(sources, [*choices, destinations])
            )
        except InputError as error:
            row.mistake(str(error), layout.FUNCTIONS if steps else layout.DESTINATION)
            return None

        hosts = stops[1:-1]
        assume = row.sheet.remarks.assume
        if not steps:
            assume("A chain without functions is plain traffic, protected by a route alone", name)
        for (type_, site), host in zip(steps, hosts, strict=True):
            if site is None:
                how = "first on its path" if path else "that gives the fastest path"
                assume(
                    f"A function without @site runs at the site {how}", f"{name}: {type_}@{host}"
                )
        if is_derived := not path:
            legs = (self._paths.between(*ends) for ends in pairwise(stops))
            path = (stops[0], *(node for leg in legs for node in leg[1:]))
            if len(path) == 1 and len({*sources, *destinations}) > 1:
                summary = "A chain with one site among both its ends crosses no link today"
                row.sheet.remarks.doubt(summary, f"{name}: {path[0]}")
        if estate.parallel:
            path = self._over_circuits(row, path, rate or 0)
        if is_derived:
            assume("A chain without a path takes the fastest", f"{name}: {' > '.join(path)}")
        latency = fsum(estate.arcs[hop].latency for hop in pairwise(path))
        if limit is not None and exceeds(latency, limit):
            row.mistake(
                f"it is {show(limit)} ms, but the chain's path takes {show(latency)} ms today; "
                "raise it, or leave it empty",
                layout.MAX_LATENCY,
            )
        if limit is None and not any(bounds or ()):
            assume("A chain without max_latency may take a backup of any length", name)
        if name is None or rate is None:
            return None
        parts = zip(steps, hosts, bounds or [None] * len(steps), strict=True)
        functions = tuple(Function(type_, host, bound) for (type_, _), host, bound in parts)
        return Chain(
            name,
            rate,
            path,
            functions,
            max_latency=limit,
            weight=1 if weight is None else weight,
            availability_target=target,
            sources=sources,
            destinations=destinations,
            move_cost=move_cost,
            yearly_growth=growth or 0,
        )

    def _steps(self, row: Row) -> list[_Step] | None:
        estate = self._estate
        steps = []
        is_right = True
        if not row.has(layout.FUNCTIONS) and row.cell(layout.FUNCTIONS) not in estate.types:
            return []
        if not (parts := row.read(layout.FUNCTIONS, _parts, needed=True)):
            return None
        for part in parts:
            if len(pieces := split(part, AT)) > 2 or not all(pieces):
                row.mistake("write them as firewall@Lyon > nat@Lyon", layout.FUNCTIONS)
                return None
            kinds = estate.type_names, estate.site_names
            found = [
                row.attempt(layout.FUNCTIONS, *pair) for pair in zip(pieces, kinds, strict=False)
            ]
            is_right &= None not in found
            steps.append((found[0] or "", found[1] if found[1:] else None))
        return steps if is_right else None

    def _given_path(self, row: Row, *ends: Sequence[str]) -> tuple[str, ...]:
        estate = self._estate
        parts = row.read(layout.PATH, _parts) or ()
        if not (path := self._stops(row, parts)):
            return ()
        faults = [
            f"it must {verb} at the chain's {end.name}, {_either(sites)}, not at {path[at]!r}"
            for verb, end, sites, at in zip(
                ("start", "end"), (layout.SOURCE, layout.DESTINATION), ends, (0, -1), strict=True
            )
            if sites and path[at] not in sites
        ]
        faults += (
            f"no link runs from {tail!r} to {head!r}; name every site on the way"
            for tail, head in pairwise(path)
            if estate.has_all_links
            and (tail, head) not in estate.arcs
            and not self._circuits((tail, head))
        )
        for fault in faults:
            row.mistake(fault, layout.PATH)
        return () if faults else path

    def _stops(self, row: Row, parts: Sequence[str]) -> tuple[str, ...]:
        """Sites, and between two of them perhaps a circuit. Nothing, if any is wrong."""
        estate = self._estate
        sites = estate.site_names
        links = estate.link_names
        if sites and not links and not all(map(sites.fits, parts[1:-1])):
            return ()  # it may name a link that could not be read
        is_link = [
            0 < at < len(parts) - 1
            and bool(sites and links and links.fits(part) > sites.fits(part))
            for at, part in enumerate(parts)
        ]
        found = [
            part if is_link[at] else row.attempt(layout.PATH, part, sites)
            for at, part in enumerate(parts)
        ]
        if None in found:
            return ()
        stops = [stop or "" for stop in found]
        for at in (at for at in range(len(parts)) if is_link[at]):
            ends = link_of((stops[at - 1], stops[at + 1]))
            try:
                stops[at] = "".join(set(estate.link_named(row, parts[at], ends)) - set(ends))
            except InputError as error:
                row.mistake(str(error), layout.PATH)
                return ()
        return tuple(filter(None, stops))  # a link without a parallel one is no stop

    def _choices(self, type_: str, site: str | None) -> list[str]:
        if site is None and not self._hosts[type_]:
            raise InputError(
                f"no site runs {type_!r} in deployed; write {type_}@SITE, or add a row"
            )
        return [site] if site else self._hosts[type_]

    def _fastest(self, sources: Sequence[str], choices: Sequence[Sequence[str]]) -> Sequence[str]:
        """A source, and then one site out of each of the ``choices``, for the least latency."""
        best: Mapping[str, tuple[float, tuple[str, ...]]]
        best = {source: (0.0, (source,)) for source in sources}
        for sites in choices:
            before = best
            distance = self._paths.distance
            best = {
                site: min(
                    (so_far + distance(at, site), (*way, site))
                    for at, (so_far, way) in before.items()
                )
                for site in sites
            }
            if all(so_far == inf for so_far, _ in best.values()):
                built = " that are built" * bool(self._estate.unbuilt)
                raise InputError(f"no links{built} lead from {_either(before)} to {_either(sites)}")
        return min(best.values())[1]


def _either(sites: Iterable[str]) -> str:
    return " or ".join(map(repr, sites))


def _parts(text: str) -> list[str]:
    return split(shown(text), STEPS)


def _along(path: Sequence[str], steps: Sequence[_Step], choices: list[list[str]]) -> Sequence[str]:
    """For each function, the first site that could run it and is not before the previous one."""
    hosts: list[str] = []
    for (type_, site), sites in zip(steps, choices, strict=True):
        place = next((index for index, node in enumerate(path) if node in sites), None)
        if place is None:
            what = repr(site) if site else f"no site that runs {type_!r}"
            after = f" after {hosts[-1]!r}" if hosts else ""
            raise InputError(f"{what} is {'not ' * bool(site)}on the chain's path{after}")
        path = path[place:]
        hosts.append(path[0])
    return hosts


def _bounds(row: Row, text: str, steps: Sequence[_Step] | None) -> list[float | None]:
    parts = [part.strip() for part in text.split(">")] if ">" in text else [text]
    if steps == []:
        raise InputError("the chain has no function; bound it with max_latency")
    if steps and len(parts) != len(steps):
        raise InputError(f"give {len(steps)} values, one for each function, as in 10 > none > 15")
    return [
        None if is_blank(part) else row.amount_in(part, layout.FUNCTION_LATENCY) for part in parts
    ]
