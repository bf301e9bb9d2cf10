"""Which rows of the links are one link, and which are circuits side by side.

A circuit that is not there would give a false "survives". So whatever is unclear is refused, or
read as one link, and whatever rests on a guess is doubted.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace

from vnfr_bench.instances.files.headings import FROM
from vnfr_bench.instances.files.labels import numbered
from vnfr_bench.instances.tables import layout
from vnfr_bench.instances.tables.cells import Row
from vnfr_bench.instances.tables.names import as_seen, is_quoted, loose
from vnfr_bench.problem import Hop, link_of

UNNAMED = "Rows without a name for the same two sites are parallel circuits, which fail apart"


@dataclass(frozen=True, eq=False)
class LinkRow:
    row: Row
    hop: Hop
    one_way: bool
    name: str
    circuit: str = ""
    """Its name in the instance, if it runs beside another."""

    @property
    def key(self) -> str:
        """Rows with the same key name the same circuit. One with an escape is meant exactly."""
        cell = self.row.cell(layout.LINK)
        return as_seen(cell) if is_quoted(cell) and "\\" in cell else loose(self.name)

    @property
    def hops(self) -> list[Hop]:
        return [self.hop] if self.one_way else [self.hop, self.hop[::-1]]

    @property
    def title(self) -> str:
        return " - ".join(self.hop) + f" ({self.circuit})" * bool(self.circuit)


def is_listed_each_way(rows: Sequence[LinkRow], were_written: bool) -> tuple[bool, list[LinkRow]]:
    """Whether each direction has a row; and if that is the habit, the rows that break it."""
    rows = [link_row for link_row in rows if not link_row.one_way]
    hops = Counter(link_row.hop for link_row in rows)
    keys = {(link_row.hop, link_row.key) for link_row in rows}
    lonely = [link_row for link_row in rows if (link_row.hop[::-1], link_row.key) not in keys]
    if len(hops) > 2 and not were_written and all(hops[hop[::-1]] == 1 for hop in hops):
        for link_row in lonely:
            summary = "A link's two directions have different names, but are taken as one link"
            link_row.row.sheet.remarks.doubt(summary, " - ".join(link_of(link_row.hop)))
        return True, []
    is_habit = bool(rows) and 2 * len(lonely) < len(rows) - len(lonely)
    return is_habit, lonely * is_habit


def sort_out(rows: Sequence[LinkRow], sites: Collection[str]) -> list[LinkRow]:
    """The rows that stand, in order, with the ``circuit`` of each that has a parallel one."""
    bundles: dict[Hop, list[LinkRow]] = defaultdict(list)
    for link_row in rows:
        bundles[link_of(link_row.hop)].append(link_row)
    kept: dict[LinkRow, str] = {}
    parallel: list[list[LinkRow]] = []
    for bundle in bundles.values():
        hops = [hop for link_row in bundle for hop in link_row.hops]
        circuits = [bundle] if len(set(hops)) == len(hops) else list(_circuits(bundle))
        kept |= {link_row: "" for circuit in circuits for link_row in circuit}
        parallel += circuits * (len(circuits) > 1)
    names = circuit_names([(link_of(first.hop), first.name) for first, *_ in parallel], sites)
    for name, circuit in zip(names, parallel, strict=True):
        kept |= dict.fromkeys(circuit, name)
        if not (first := circuit[0]).name:
            first.row.sheet.remarks.doubt(UNNAMED, f"{name} (row {first.row.number})")
    return [replace(link_row, circuit=kept[link_row]) for link_row in rows if link_row in kept]


def circuit_names(circuits: Sequence[tuple[Hop, str]], sites: Collection[str]) -> list[str]:
    """For the ends and any name of each, one that no site and no other circuit has."""
    uses = Counter(name for _, name in circuits)
    places = Counter[Hop]()
    labels = []
    for ends, name in circuits:
        places[ends] += 1
        is_unique = name and uses[name] == 1 and name not in sites
        labels.append(name if is_unique else f"{ends[0]}-{ends[1]} {name or f'#{places[ends]}'}")
    return numbered([*sites, *labels])[len(sites) :]


def _circuits(bundle: Sequence[LinkRow]) -> Iterator[list[LinkRow]]:
    """The rows of each, among rows for the same two sites that share a direction."""
    circuits: dict[object, list[LinkRow]] = {}
    first_in: dict[Hop, LinkRow] = {}
    for link_row in bundle:
        swapped = first_in.get(link_row.hop[::-1])
        # Without a name, each row is a circuit, but the rows for one way belong together.
        same = circuits.get(
            key := link_row.key if link_row.name or link_row.one_way else link_row, []
        )
        twin = next((other for other in same if set(other.hops) & set(link_row.hops)), None)
        is_mixed = link_row.one_way != bundle[0].one_way
        if twin and link_row.name:
            problem = f"link {link_row.name!r} is in row {twin.row.number} already; give it once"
            link_row.row.mistake(problem, layout.LINK)
        elif twin or (not link_row.name and not same and (swapped or is_mixed)):
            first = twin or swapped or bundle[0]
            link_row.row.mistake(
                f"link {link_row.title} is in row {first.row.number} already. If this is a "
                "parallel circuit, name each in a column link. If it is the way back, remove it, "
                "or put yes in a column one_way on both",
                FROM,
            )
        else:
            if swapped and not same and not link_row.one_way:
                summary = "Rows with swapped ends and different names are parallel circuits"
                link_row.row.sheet.remarks.doubt(
                    summary, f"{link_row.name} (row {link_row.row.number})"
                )
            circuits[key] = [*same, link_row]
            first_in.setdefault(link_row.hop, link_row)
    yield from circuits.values()
