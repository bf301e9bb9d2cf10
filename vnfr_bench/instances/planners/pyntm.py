"""Reads pyNTM's model file, which has several tables, each under a line with its name."""

import csv
import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from sys import maxsize
from typing import NamedTuple

from vnfr_bench.instances.files import grid
from vnfr_bench.instances.files.text import naming
from vnfr_bench.instances.planners.design import NO_UNITS, Circuit, Design, Flow, amount
from vnfr_bench.instances.topologies.attributes import site_at
from vnfr_bench.instances.topologies.topology import Site
from vnfr_bench.problem import Hop, InputError, unknown

_TITLE = re.compile(r'[\t,;| "]*([A-Z_]{1,40}_TABLE)[\t,;| "]*', re.IGNORECASE)
_SURE_TITLE = re.compile(r'^[\t,;| "]{0,99}(INTERFACES|DEMANDS)_TABLE\b', re.I | re.MULTILINE)
_IN_ONE_CELL = re.compile(r'"([^"]+)"[,;\t]*|([^",;]+)[,;]+')
"""A spreadsheet that expects commas takes a line for one cell, and may save it so."""
_COLUMNS = {
    "INTERFACES_TABLE": ("node_object_name", "remote_node_object_name", "name", "cost", "capacity"),
    "NODES_TABLE": ("name", "lon", "lat"),
    "DEMANDS_TABLE": ("source", "dest", "traffic", "name"),
    "RSVP_LSP_TABLE": ("source", "dest", "name"),
}
"""Those that we read. Like pyNTM we take them by place, unless the header has just these names."""
_BY_NAME = {"INTERFACES_TABLE": ("circuit_id",)}
"""Those that only some models have."""

_Row = tuple[int, list[str]]
"""A line's number, and its cells."""


class _Interface(NamedTuple):
    line: int
    circuit_id: str


def is_pyntm(text: str) -> bool:
    return bool(_SURE_TITLE.search(text))


def read_pyntm(text: str) -> Design:
    design = Design(routes_by_cost=True)
    tables = _tables(text, design)
    for line, (name, lon, lat) in tables["NODES_TABLE"]:
        with naming(f"line {line}"):
            design.sites[name] = Site(_needed(name, "name"))
        try:
            design.sites[name] = site_at(name, lon, lat)
        except InputError:
            design.remarks.assume("Coordinates that are no numbers are left out", name)
    _add_interfaces(design, tables["INTERFACES_TABLE"])
    _add_demands(design, tables["DEMANDS_TABLE"])
    for _, (source, target, name) in tables["RSVP_LSP_TABLE"]:
        summary = "The RSVP LSPs are left out, so their demands take the path of least cost"
        design.remarks.doubt(summary, name or f"{source} to {target}")
    design.remarks.assume("An interface's cost is taken as its latency in ms")
    design.remarks.assume(NO_UNITS)
    design.remarks.assume("There are no risks, since pyNTM does not keep its SRLGs in the file")
    return design


def _add_interfaces(design: Design, rows: Sequence[_Row]) -> None:
    interfaces: dict[Hop, list[_Interface]] = defaultdict(list)
    for line, (tail, head, _, cost, capacity, id_) in _first_of_each(design, rows, key=(0, 2)):
        with naming(f"line {line}"):
            for end, column in zip((tail, head), _COLUMNS["INTERFACES_TABLE"], strict=False):
                design.sites.setdefault(_needed(end, column), Site(end))
            figures = amount("cost", cost), amount("capacity", capacity)
        design.circuits.append(Circuit(tail, head, *figures, id_))
        interfaces[tail, head].append(_Interface(line, id_))
    for (tail, head), outward in interfaces.items():
        _require_pairs(design, (tail, head), outward, interfaces.get((head, tail), []))
    design.name_circuits()


def _require_pairs(
    design: Design, hop: Hop, outward: Sequence[_Interface], back: Sequence[_Interface]
) -> None:
    """A circuit is two interfaces with one circuit_id. Without ids, the nth each way are one."""
    tail, head = hop
    if not back:
        raise InputError(
            f"line {outward[0].line}: no interface leads back from {head!r} to {tail!r}; "
            "a circuit needs one at each end"
        )
    if len(outward) == len(back) == 1:
        if outward[0].circuit_id != back[0].circuit_id and outward[0].line < back[0].line:
            summary = "The only two interfaces between two nodes pair up, whatever their circuit_id"
            design.remarks.doubt(summary, f"lines {outward[0].line} and {back[0].line}")
        return
    unpaired = Counter(interface.circuit_id for interface in back)
    met = set()
    for line, circuit_id in outward:
        if not unpaired[circuit_id]:
            wanted = f"with circuit_id {circuit_id[:40]!r}" if circuit_id else "that is left"
            raise InputError(
                f"line {line}: no interface {wanted} leads back from {head!r} to {tail!r}; "
                "give each parallel circuit one at both ends, with the same circuit_id"
            )
        unpaired[circuit_id] -= 1
        if circuit_id and circuit_id in met:
            summary = "Circuits that repeat a circuit_id pair up in the order of their rows"
            design.remarks.doubt(summary, f"line {line}")
        met.add(circuit_id)


def _add_demands(design: Design, rows: Sequence[_Row]) -> None:
    for line, (source, target, traffic, name) in _first_of_each(design, rows, key=(0, 1, 3)):
        with naming(f"line {line}"):
            for end in (end for end in (source, target) if end not in design.sites):
                raise InputError(unknown("node", end, design.sites))
            rate = amount("traffic", traffic)
        design.flows.append(Flow(name.strip("'"), (source,), (target,), rate))


def _first_of_each(design: Design, rows: Sequence[_Row], key: Sequence[int]) -> Iterator[_Row]:
    first: dict[tuple[str, ...], int] = {}
    for line, cells in rows:
        if first.setdefault(tuple(cells[index] for index in key), line) == line:
            yield line, cells
        else:
            summary = "A row that repeats a name is left out, as in pyNTM"
            design.remarks.doubt(summary, f"line {line}")


def _needed(cell: str, column: str) -> str:
    if not cell:
        raise InputError(f"{column} is empty; fill it, or remove the row")
    return cell


def _tables(text: str, design: Design) -> dict[str, list[_Row]]:
    lines: dict[str, list[tuple[int, str]]] = {}
    table: list[tuple[int, str]] = []
    for count, (number, line) in enumerate(_filled(text)):
        if count > grid.MOST_ROWS:
            raise InputError(grid.TOO_MANY_ROWS)
        if title := _TITLE.fullmatch(line[:1000]):
            if title[1].upper() in lines:
                raise InputError(f"line {number}: {title[1]} comes twice; join the two")
            table = lines[title[1].upper()] = []
        else:
            table.append((number, line))
    for name in (name for name in lines if name not in _COLUMNS):
        design.remarks.doubt("Other tables are not read", name)
    for name in (name for name in ("INTERFACES_TABLE", "DEMANDS_TABLE") if name not in lines):
        raise InputError(f"this pyNTM model lacks a line that reads {name}; is it cut off?")
    return {name: list(_rows(name, lines.get(name, []))) for name in _COLUMNS}


def _filled(text: str) -> Iterator[tuple[int, str]]:
    for number, line in enumerate(text.split("\n"), 1):
        if line.strip('\t,;| "\xa0') and not line.startswith("# "):
            whole = _IN_ONE_CELL.fullmatch(line) if "\t" in line else None
            yield number, (whole[1] or whole[2]) if whole else line


def _rows(name: str, lines: Sequence[tuple[int, str]]) -> Iterator[_Row]:
    """pyNTM wants tabs. A spreadsheet may have put commas, and an editor spaces."""
    if not lines:
        return
    start, first = lines[0]
    wanted = _COLUMNS[name]
    delimiter = next((mark for mark in "\t;,|" if mark in first), " ")
    header = _as_header(_cells(start, first, delimiter))
    if any(re.fullmatch(r"-?[\d.]+", cell) for cell in header):
        raise InputError(f"line {start}: {name} needs a header here, with {', '.join(wanted)}")
    is_named = set(wanted) <= set(header)
    places = [header.index(column) for column in wanted] if is_named else [*range(len(wanted))]
    for column in _BY_NAME.get(name, ()):
        places.append(header.index(column) if column in header else maxsize)
    for number, line in lines[1:]:
        cells = _cells(number, line, delimiter if delimiter in line else " ")
        if _as_header(cells) != header:
            yield number, [cells[index] if index < len(cells) else "" for index in places]


def _as_header(cells: Sequence[str]) -> list[str]:
    """A heading such as "Circuit ID" is spelt as pyNTM does."""
    return ["_".join(cell.lower().split()) for cell in cells]


def _cells(number: int, line: str, delimiter: str) -> list[str]:
    try:
        row = line.strip() if delimiter == " " else line
        cells = next(csv.reader([row], delimiter=delimiter, skipinitialspace=True, strict=True))
    except csv.Error as error:
        raise InputError(f"line {number}: a quote is misplaced or never closed ({error})") from None
    return [cell.strip() for cell in cells]
