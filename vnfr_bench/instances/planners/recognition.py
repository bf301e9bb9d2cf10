"""Tells from its content which other planning tool wrote a file."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

from vnfr_bench.instances.files.grid import MOST_TITLE_ROWS
from vnfr_bench.instances.files.xml_tree import parse_xml
from vnfr_bench.instances.planners.design import Design
from vnfr_bench.instances.planners.net2plan.reading import is_net2plan, read_net2plan
from vnfr_bench.instances.planners.pyntm import is_pyntm, read_pyntm
from vnfr_bench.instances.workbooks.page import Book
from vnfr_bench.problem import InputError

_EXPORT = "as tables like those of task=template, or its links as a CSV file for topology="
_GNPY = (
    "this is a gnpy file, which describes fibres and amplifiers, not capacities and traffic; "
    f"export its ROADM sites, the km between them and its services {_EXPORT}"
)
_NETGRAPH = (
    "this is a NetGraph file, whose blueprints and selectors only NetGraph can expand; export the "
    f"expanded network's nodes, links, risk groups and demands {_EXPORT}"
)
_MARKS = {
    _GNPY: re.compile(
        r'"(gnpy-[\w-]{1,40}:[\w-]{1,40}|path-request|type_variety|from_node)"\s{0,9}:'
        r'|"type"\s{0,9}:\s{0,9}"(Roadm|Transceiver|Edfa)"'
    ),
    _NETGRAPH: re.compile(
        r'^(network|blueprints|workflow):|"(blueprints|workflow|risk_groups)"\s{0,9}:', re.MULTILINE
    ),
}


def design_in(text: str) -> Design | None:
    """None unless it is pyNTM's or Net2Plan's."""
    if text.lstrip().startswith("<"):
        return read_net2plan(parse_xml(text)) if is_net2plan(text) else None
    return read_pyntm(text) if is_pyntm(text) else None


@contextmanager
def naming_the_tool(text: str) -> Iterator[None]:
    """If the block fails on ``text`` because that is another tool's, say so instead."""
    try:
        yield
    except InputError:
        is_ours = re.search(r'^format:|"format"\s{0,9}:', text, re.MULTILINE)
        for message, mark in _MARKS.items():
            if not is_ours and mark.search(text):
                raise InputError(message) from None
        raise


def refuse_gnpy(book: Book) -> None:
    """Its workbook has the sheets Nodes and Links too."""
    if not {"Nodes", "Links"} <= book.keys() or any("chain" in title.lower() for title in book):
        return
    for title, marks in (("Nodes", {"City"}), ("Links", {"Node A", "Node Z"})):
        rows = list(book[title]().rows.values())[:MOST_TITLE_ROWS]
        if not any(marks <= set(cells) for cells in rows):
            return
    raise InputError(_GNPY)
