"""Reads a CSV list of links, as a spreadsheet saves it."""

from collections import Counter
from collections.abc import Sequence

from vnfr_bench.instances.files import grid
from vnfr_bench.instances.files.headings import (
    FROM,
    TO,
    best_first,
    interpret,
    is_unit_column,
    misspelt,
)
from vnfr_bench.instances.files.text import naming
from vnfr_bench.instances.topologies.assemble import Source
from vnfr_bench.instances.topologies.attributes import LINK_FIELDS, add_link
from vnfr_bench.instances.topologies.topology import Site
from vnfr_bench.problem import InputError

_FIELDS = (FROM, TO, *LINK_FIELDS)


def read_link_list(text: str) -> Source:
    start, delimiter, header = _find_header(text)
    lines = [line for line in grid.rows_below(text, start, delimiter) if line[1] != header]
    if lines and (fuller := grid.with_units(header, lines[0][1])):
        header = fuller
        lines = lines[1:]
    source = Source(is_list=True)
    if lines and grid.is_total(last := lines[-1][1]) and not all(last[:2]):
        source.note(f"the totals in line {lines.pop()[0]} left out")
    with naming(f"line {start}"):
        columns = _columns(header, source)
    tail, head = (best_first(header, _FIELDS)[end][0].text for end in (FROM, TO))

    rows = []
    for line, cells in lines:
        with naming(f"line {line}"):
            if len(cells) > len(header):
                raise InputError(grid.too_many_cells(delimiter))
            row = _row(header, cells, columns)
            if not all(ends := (row.pop(tail, ""), row.pop(head, ""))):
                raise InputError(f"a link needs both {tail!r} and {head!r}; fill or remove the row")
        rows.append((line, ends, row))
    proved = grid.proved_marks(cell for *_, row in rows for cell in row.values())
    for line, ends, row in rows:
        with naming(f"line {line}"):
            add_link(source, ends, row, grid.trusted_mark(proved, delimiter))

    names = dict.fromkeys(end for link in source.links for end in (link.source, link.target))
    source.sites += map(Site, names)
    spellings = Counter(name.casefold() for name in names)
    if twins := [name for name in names if spellings[name.casefold()] > 1]:
        source.note(f"names that differ in case only are different nodes: {twins[:4]}")
    return source


def _find_header(text: str) -> tuple[int, str, list[str]]:
    """The first line that names both ends."""
    found = grid.find_header(text, lambda cells: {FROM, TO} <= grid.named_fields(cells, _FIELDS))
    if found is None:
        first = text.lstrip().partition("\n")[0]
        raise InputError(
            "not GML, GraphML, JSON or SNDlib, and as CSV it needs a header with the columns "
            f"'from' and 'to' (or 'source' and 'target'); it starts with {first[:60]!r}"
        )
    return found


def _columns(header: Sequence[str], source: Source) -> set[str]:
    """The headings that we read. A misspelt one is an error, since its values would be drawn."""
    found = best_first(header, _FIELDS)
    if FROM not in found or TO not in found:  # a row of units has changed their names
        raise InputError("the columns of a link's ends take no unit; empty the cells below them")
    spare_ends = {heading.text for end in (FROM, TO) for heading in found[end][1:]}
    spare_ends -= {found[end][0].text for end in (FROM, TO)}
    columns = {text for text in header if interpret(text, _FIELDS) or is_unit_column(text)}
    columns -= spare_ends
    others = [text for text in dict.fromkeys(header) if text and text not in columns]
    for text in others:
        if meant := misspelt(text, [field for field in _FIELDS if field not in found]):
            raise InputError(f"unknown column {text!r} (did you mean {meant.name!r}?)")
    if others:
        source.note(f"columns left out: {', '.join(map(repr, others))}")
    return columns


def _row(header: Sequence[str], cells: Sequence[str], columns: set[str]) -> dict[str, str]:
    row: dict[str, str] = {}
    for text, cell in zip(header, cells, strict=False):
        if text in columns and cell and row.setdefault(text, cell) != cell:
            raise InputError(f"the column {text!r} is repeated, with different values; keep one")
    return row
