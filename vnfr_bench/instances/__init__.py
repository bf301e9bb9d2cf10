"""Where instances come from: the generator, real networks, and files."""

from vnfr_bench.instances.family import Family, Ranges, family_from_dict, family_to_dict
from vnfr_bench.instances.files.atomic import write_atomically
from vnfr_bench.instances.files.instance_file import (
    instance_digest,
    instance_from_dict,
    instance_to_dict,
)
from vnfr_bench.instances.files.plan_entries import plan_from_dict, plan_to_dict
from vnfr_bench.instances.files.plan_file import (
    PlanFile,
    read_plan,
    write_plan,
)
from vnfr_bench.instances.generator.draw import Drawn, draw, generate
from vnfr_bench.instances.library.entry import Benchmark
from vnfr_bench.instances.library.index import list_library
from vnfr_bench.instances.storage import inspect_instance, read_instance, write_instance
from vnfr_bench.instances.tables.reading import Reading
from vnfr_bench.instances.tables.template import write_template
from vnfr_bench.instances.tables.writing import write_tables
from vnfr_bench.instances.topologies.catalogue import list_topologies
from vnfr_bench.instances.topologies.load import load_topology
from vnfr_bench.instances.topologies.topology import Topology

__all__ = [
    "Benchmark", "Drawn", "Family", "PlanFile", "Ranges", "Reading", "Topology", "draw",
    "family_from_dict", "family_to_dict", "generate", "inspect_instance", "instance_digest",
    "instance_from_dict", "instance_to_dict", "list_library", "list_topologies", "load_topology",
    "plan_from_dict", "plan_to_dict", "read_instance", "read_plan", "write_atomically",
    "write_instance", "write_plan", "write_tables", "write_template",
]  # fmt: skip
