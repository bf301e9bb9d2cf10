"""A topology by name."""

from pathlib import Path

from vnfr_bench.instances.topologies.assemble import assemble
from vnfr_bench.instances.topologies.catalogue import catalogue, read_catalogued
from vnfr_bench.instances.topologies.topology import Topology
from vnfr_bench.problem import InputError, unknown


def load_topology(name_or_path: str | Path) -> Topology:
    """Load one of ``list_topologies``."""
    name = str(name_or_path)
    if name not in catalogue():
        raise InputError(unknown("topology", name, catalogue()))
    return assemble(name.replace("/", "-"), read_catalogued(name))
