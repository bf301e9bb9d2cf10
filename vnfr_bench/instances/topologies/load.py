"""A topology by name or from a file, whose format is told by its content."""

import os
import re
import unicodedata
from difflib import get_close_matches
from pathlib import Path

from vnfr_bench.instances.files.text import GUESSED, decode_any, naming, read_bytes
from vnfr_bench.instances.topologies import sndlib
from vnfr_bench.instances.topologies.assemble import Source, assemble
from vnfr_bench.instances.topologies.catalogue import catalogue, read_catalogued
from vnfr_bench.instances.topologies.gml import read_gml
from vnfr_bench.instances.topologies.graphml import read_graphml
from vnfr_bench.instances.topologies.link_list import read_link_list
from vnfr_bench.instances.topologies.node_link import read_node_link
from vnfr_bench.instances.topologies.topology import Topology
from vnfr_bench.instances.topologies.xml_tree import parse_xml
from vnfr_bench.problem import InputError

_SNDLIB = re.compile(r"^(\?SNDlib|[ \t]*NODES[ \t]*\($)", re.MULTILINE | re.IGNORECASE)
_GML = re.compile(r'^[ \t]*(\w+[ \t]+("[^"\n]*"|[\w.]+)[ \t]+){0,9}graph\s*\[', re.MULTILINE | re.I)


def load_topology(name_or_path: str | Path) -> Topology:
    """Load one of ``list_topologies``, or a GML, GraphML, JSON, SNDlib or CSV file."""
    name = str(name_or_path)
    if name in catalogue():
        return assemble(name.replace("/", "-"), read_catalogued(name))
    with naming(name):
        if not os.path.exists(name):  # noqa: PTH110  Path.exists raises on a very long name
            raise InputError(f"no such file or built-in topology{_suggestion(name)}")
        text, guessed = decode_any(read_bytes(name))
        source = _read(unicodedata.normalize("NFC", text))
        if guessed:
            source.note(GUESSED)
        return assemble(Path(name).stem.encode(errors="replace").decode(), source)


def _suggestion(name: str) -> str:
    """The nearest built-in names, whether or not ``name`` has its group in front."""
    spellings: dict[str, list[str]] = {}
    for key in catalogue():
        for spelling in (key, key.partition("/")[2]):
            spellings.setdefault(spelling.casefold(), []).append(key)
    if nearest := get_close_matches(name.casefold(), spellings, n=1, cutoff=0.7):
        return f" (did you mean {' or '.join(map(repr, spellings[nearest[0]]))}?)"
    return "; give a file's path, or a name such as 'sndlib/germany50' or 'topozoo/Abilene'"


def _read(text: str) -> Source:
    if text.lstrip().startswith("<"):
        root = parse_xml(text)
        if root.tag not in ("graphml", "network"):
            raise InputError(f"XML of the kind <{root.tag}> is neither GraphML nor SNDlib")
        return read_graphml(root) if root.tag == "graphml" else sndlib.read_xml(root)
    if text.lstrip().startswith("{"):
        return read_node_link(text)
    if _SNDLIB.search(text):
        return sndlib.read_native(text)
    return read_gml(text) if _GML.search(text) else read_link_list(text)
