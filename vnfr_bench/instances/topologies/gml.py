"""Reads GML. networkx's reader refuses parallel links and accents, which real files have."""

import html
import re

from vnfr_bench.instances.files.text import MOST_LEVELS, MOST_VALUES, TOO_DEEP, TOO_MANY
from vnfr_bench.instances.topologies.assemble import Source
from vnfr_bench.instances.topologies.attributes import add_link, add_site, set_units
from vnfr_bench.problem import InputError

_Block = list[tuple[str, "str | _Block"]]
_TOKEN = re.compile(r'#.*|"[^"]*"|[\[\]"]|[^\s\[\]"]+')
_KEYWORDS = ("graph", "node", "edge", "graphics", "id", "source", "target", "directed", "x", "y")
_ENTITY = re.compile(r"&#?\w{1,10};")


def read_gml(text: str) -> Source:
    graphs = _blocks(_parse(text), "graph")
    if len(graphs) != 1:
        raise InputError(f"holds {len(graphs)} 'graph [ ... ]' blocks; a GML network needs one")
    source = Source()
    of_graph = _scalars(graphs[0])
    set_units(source, of_graph)
    for number, node in enumerate(_blocks(graphs[0], "node"), 1):
        drawing = [pair for block in _blocks(node, "graphics") for pair in block]
        attributes = _scalars([pair for pair in drawing if pair[0] in ("x", "y")] + node)
        if "id" not in attributes:
            raise InputError(f"node number {number} has no id")
        if attributes.get("isGroup") != "1":  # yEd's frames around nodes
            add_site(source, attributes["id"], attributes)
    for number, edge in enumerate(_blocks(graphs[0], "edge"), 1):
        attributes = _scalars(edge)
        if "source" not in attributes or "target" not in attributes:
            raise InputError(f"edge number {number} needs a source and a target")
        add_link(
            source,
            (attributes["source"], attributes["target"]),
            attributes,
            one_way=attributes.get("directed", of_graph.get("directed")) == "1",
        )
    return source


def _parse(text: str) -> _Block:
    def error(problem: str) -> InputError:
        line = text.count("\n", 0, found.start()) + 1
        return InputError(f"line {line}: {problem}")

    stack: list[_Block] = [[]]
    key = ""
    for count, found in enumerate(_TOKEN.finditer(text)):
        token = found[0]
        if count > 2 * MOST_VALUES:
            raise InputError(TOO_MANY)
        if token[0] == "#":
            continue
        if token == '"':
            raise error("a quote is never closed, or the file is cut off")
        if not key and token == "]" and len(stack) > 1:
            stack.pop()
        elif not key and (token[0].isalpha() or token[0] == "_"):
            key = token.lower() if token.lower() in _KEYWORDS else token  # MBps is not Mbps
        elif not key or token == "]":
            expected = f"a value for {key!r}" if key else "a key"
            raise error(f"not valid GML: expected {expected}, not {token[:30]!r}")
        else:
            value: str | _Block = [] if token == "[" else _unescape(token.strip('"'))
            stack[-1].append((key, value))
            key = ""
            if isinstance(value, list):
                stack.append(value)
            if len(stack) > MOST_LEVELS:
                raise error(TOO_DEEP)
    if len(stack) > 1:
        raise InputError("the file is cut off, or a '[' is never closed")
    return stack[0]


def _unescape(text: str) -> str:
    """Whole entities only: ``html.unescape`` alone would also change "R&reg"."""
    return _ENTITY.sub(lambda entity: html.unescape(entity[0]), text)


def _blocks(block: _Block, name: str) -> list[_Block]:
    return [value for key, value in block if key == name and isinstance(value, list)]


def _scalars(block: _Block) -> dict[str, str]:
    return {key: value for key, value in block if isinstance(value, str)}
