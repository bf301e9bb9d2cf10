"""A CSV list of links, as a spreadsheet saves it."""

import csv
from collections import Counter
from collections.abc import Iterator, Sequence
from difflib import get_close_matches
from io import StringIO

from vnfr_bench.instances.family import MOST_LINKS
from vnfr_bench.instances.files.numerals import decimal_mark
from vnfr_bench.instances.files.text import naming
from vnfr_bench.instances.topologies.assemble import Source
from vnfr_bench.instances.topologies.attributes import LINK_NAMES, add_link, find, split_unit
from vnfr_bench.instances.topologies.topology import Site
from vnfr_bench.problem import InputError, unknown

_COLUMNS = {"from": ("from", "source"), "to": ("to", "target"), **LINK_NAMES}
_DELIMITERS = ",;\t|"
_MOST_TITLE_LINES = 50


def read_link_list(text: str) -> Source:
    start, delimiter, header = _find_header(text)
    source = Source()
    with naming(f"line {start}"):
        columns = _columns(header, source)
    tail, head = (find(header, _COLUMNS[end])[0] for end in ("from", "to"))

    rows = []
    for line, cells in _rows(text, start, delimiter):
        if any(cells[len(header) :]):
            raise InputError(
                f"line {line}: more cells than the header has columns; put quotes around a name "
                f"or a number that holds {delimiter!r}"
            )
        if cells[: len(header)] != header:
            rows.append((line, {h: c for h, c in zip(header, cells, strict=False) if h in columns}))
    amounts = (cell for _, row in rows for h, cell in row.items() if h not in (tail, head))
    marks = _decimal_marks(set(map(decimal_mark, amounts)) - {""}, delimiter)
    for line, row in rows:
        with naming(f"line {line}"):
            if not row.get(tail) or not row.get(head):
                raise InputError(f"a link needs both {tail!r} and {head!r}; fill or remove the row")
            add_link(source, (row[tail], row[head]), row, marks)

    names = dict.fromkeys(end for link in source.links for end in (link.source, link.target))
    source.sites += map(Site, names)
    spellings = Counter(name.casefold() for name in names)
    if twins := [name for name in names if spellings[name.casefold()] > 1]:
        source.note(f"names that differ in case only are different nodes: {twins[:4]}")
    return source


def _find_header(text: str) -> tuple[int, str, list[str]]:
    """The first line that names both ends, its delimiter, and its cells."""
    lines = text[:100_000].split("\n")[:_MOST_TITLE_LINES]
    for number, line in enumerate(lines, 1):
        for delimiter in _DELIMITERS:
            row = next(csv.reader([line.lstrip("#")], delimiter=delimiter, skipinitialspace=True))
            cells = [cell.strip() for cell in row]
            if find(cells, _COLUMNS["from"]) and find(cells, _COLUMNS["to"]):
                while not cells[-1]:
                    cells.pop()
                return number, delimiter, cells
    first = next((line for line in lines if line.strip()), "")
    raise InputError(
        "not GML, GraphML or SNDlib, and as CSV it needs a header with the columns 'from' and 'to' "
        f"(or 'source' and 'target'); it starts with {first[:60]!r}"
    )


def _columns(header: Sequence[str], source: Source) -> set[str]:
    """The headings that we read. A misspelt one is an error, since its values would be drawn."""
    for heading, count in Counter(filter(None, header)).items():
        if count > 1:
            raise InputError(f"the column {heading!r} is repeated; keep one")
    found = {quantity: find(header, names) for quantity, names in _COLUMNS.items()}
    columns = {headings[0] for headings in found.values() if headings}
    absent = [quantity for quantity, headings in found.items() if not headings]
    others = [heading for heading in header if heading and heading not in columns]
    for heading in others:
        if get_close_matches(split_unit(heading)[0], absent, cutoff=0.8):
            raise InputError(unknown("column", heading, _COLUMNS))
    if others:
        source.note(f"columns left out: {', '.join(map(repr, others))}")
    return columns


def _rows(text: str, start: int, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    """The line number and cells of each row below the header, but empty ones and comments."""
    body = StringIO("".join(text.split("\n", start)[start:]))
    reader = csv.reader(body, delimiter=delimiter, skipinitialspace=True, strict=True)
    line = start + 1
    try:
        for count, row in enumerate(filter(None, reader)):
            if count > 2 * MOST_LINKS:  # room for an empty row after each link
                raise InputError(f"more than {MOST_LINKS:,} links, which is the limit")
            line = start + reader.line_num
            cells = [cell.strip() for cell in row]
            if any(cells) and not cells[0].startswith("# "):
                yield line, cells
            line += 1
    except csv.Error as error:
        raise InputError(f"line {line}: a quote is misplaced or never closed ({error})") from None


def _decimal_marks(proved: set[str], delimiter: str) -> str:
    """Which mark, if any, can be trusted in a number like 1.500 or 1,500."""
    if proved:
        return proved.pop() if len(proved) == 1 else ""
    return "." if delimiter == "," else ""
