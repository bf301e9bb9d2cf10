"""Loads a topology by its name, or from a file whose format is told by its content."""

import os
import re
import unicodedata
from dataclasses import replace
from difflib import get_close_matches
from pathlib import Path

from vnfr_bench.instances.files.text import GUESSED, decode_any, naming, read_bytes
from vnfr_bench.instances.files.xml_tree import parse_xml
from vnfr_bench.instances.planners.design import Circuit, Design
from vnfr_bench.instances.planners.recognition import design_in, naming_the_tool, refuse_gnpy
from vnfr_bench.instances.topologies import sndlib
from vnfr_bench.instances.topologies.assemble import Source, assemble
from vnfr_bench.instances.topologies.catalogue import catalogue, read_catalogued
from vnfr_bench.instances.topologies.gml import read_gml
from vnfr_bench.instances.topologies.graphml import read_graphml
from vnfr_bench.instances.topologies.link_list import read_link_list
from vnfr_bench.instances.topologies.node_link import read_node_link
from vnfr_bench.instances.topologies.topology import Demand, Link, Topology
from vnfr_bench.instances.workbooks.opening import open_workbook
from vnfr_bench.problem import InputError
from vnfr_bench.problem.numbers import counted

_SNDLIB = re.compile(r"^(\?SNDlib|[ \t]*NODES[ \t]*\($)", re.MULTILINE | re.IGNORECASE)
_GML = re.compile(r'^[ \t]*(\w+[ \t]+("[^"\n]*"|[\w.]+)[ \t]+){0,9}graph\s*\[', re.MULTILINE | re.I)


def load_topology(name_or_path: str | Path) -> Topology:
    """A real network, as the generator gets it.

    Args:
        name_or_path: One of ``list_topologies``, or a GML, GraphML, JSON, SNDlib, CSV, pyNTM or
            Net2Plan file.
    """
    name = str(name_or_path)
    if name in catalogue():
        return assemble(name.replace("/", "-"), read_catalogued(name))
    with naming(name):
        if not os.path.exists(name):  # noqa: PTH110  Path.exists raises on a very long name
            raise InputError(f"no such file or built-in topology{_suggestion(name)}")
        if Path(name).suffix.lower() in (".xls", ".xlsx"):
            _refuse_workbook(read_bytes(name, packed=True))
        text, guessed = decode_any(read_bytes(name))
        text = unicodedata.normalize("NFC", text)
        with naming_the_tool(text):
            design = design_in(text)
            source = _source_of(design) if design else _read(text)
            if guessed:
                source.note(GUESSED)
            topology = assemble(Path(name).stem.encode(errors="replace").decode(), source)
    return replace(topology, risks=design.risks_between_sites()) if design else topology


def _refuse_workbook(data: bytes) -> None:
    """Only to name gnpy's. Any other gets the usual message, or is text after all."""
    try:
        book = open_workbook(data)
    except InputError:
        return
    refuse_gnpy(book)


def _source_of(design: Design) -> Source:
    """The generator routes the demands anew, and gives them functions."""
    source = Source(list(design.sites.values()), geographic=False)
    idle: set[Circuit] = set()
    for bundle in design.bundles().values():
        idle |= set(bundle) - set(design.carrying(bundle))
    if idle:
        source.note(f"{counted(len(idle), 'interface')} left out, dearer than a parallel one")
    source.links += (
        Link(circuit.tail, circuit.head, circuit.latency, circuit.capacity, one_way=True)
        for circuit in design.circuits
        if circuit not in idle
    )
    for flow in design.flows:
        # A demand within one node is kept, so that it is counted among those left out.
        site = flow.routes[0].path[0] if flow.routes else flow.sources[0]
        origin, destination = next(iter(flow.pairs), (site, site))
        source.demands.append(Demand(origin, destination, flow.rate))
    if any(len(flow.sources) > 1 or len(flow.targets) > 1 for flow in design.flows):
        source.note("anycast demands kept to one pair of ends")
    for assumed in design.remarks.assumptions:
        cases = f" ({counted(len(assumed.details), 'case')})" * bool(assumed.details)
        source.note(assumed.summary[0].lower() + assumed.summary[1:] + cases)
    if any(flow.routes or flow.max_latency for flow in design.flows):
        source.note("the demands' routes and latency limits left out")
    if design.risks:
        source.note(f"{counted(len(design.risks), 'risk')} taken")
    return source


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
            raise InputError(
                f"XML of the kind <{root.tag}> is neither GraphML nor SNDlib nor Net2Plan"
            )
        return read_graphml(root) if root.tag == "graphml" else sndlib.read_xml(root)
    if text.lstrip().startswith("{"):
        return read_node_link(text)
    if _SNDLIB.search(text):
        return sndlib.read_native(text)
    return read_gml(text) if _GML.search(text) else read_link_list(text)
