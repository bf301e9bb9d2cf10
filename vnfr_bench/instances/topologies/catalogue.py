"""Lists and reads the networks that the topohub package ships."""

import json
from functools import cache
from importlib.resources import files
from pathlib import Path

from vnfr_bench.instances.files.units import KM_PER_MS
from vnfr_bench.instances.topologies.assemble import Source, latency_of
from vnfr_bench.instances.topologies.topology import Demand, Link, Site

NOT_GEOGRAPHIC = frozenset(
    f"sndlib/{name}"
    for name in (
        "atlanta", "di-yuan", "france", "giul39", "india35", "newyork", "norway", "pioro40", "sun",
        "ta1", "ta2", "zib54",
    )
)  # fmt: skip
"""Their coordinates are pixels, which topohub's lengths take for degrees."""

_LOSE_DEMANDS = ("sndlib/ta1", "sndlib/ta2", "sndlib/zib54")
"""SNDlib gives them several demands between one pair of nodes."""


def list_topologies() -> list[str]:
    """Every name that ``topology=`` takes, such as ``sndlib/germany50``."""
    return list(catalogue())


@cache
def catalogue() -> dict[str, Path]:
    folder = Path(str(files("topohub"))) / "data"
    paths = sorted(folder.rglob("*.json"))
    return {path.relative_to(folder).with_suffix("").as_posix(): path for path in paths}


def read_catalogued(name: str) -> Source:
    data = json.loads(catalogue()[name].read_bytes())  # topohub.get decodes by the locale
    source = Source(geographic=name not in NOT_GEOGRAPHIC)
    for node in data["nodes"]:
        source.sites.append(Site(str(node["id"]), *node.get("pos", ())))
        source.labels[str(node["id"])] = str(node.get("name") or "")
    for edge in data["edges"]:
        latency = latency_of(edge["dist"]) if source.geographic else None
        source.links.append(Link(str(edge["source"]), str(edge["target"]), latency))
    if source.geographic:
        source.note(f"latency in ms from lengths, at {KM_PER_MS} km/ms")
    for origin, rates in data["graph"].get("demands", {}).items():
        source.demands += (Demand(origin, target, rate) for target, rate in rates.items())
    if name in _LOSE_DEMANDS:
        source.note(
            "topohub has lost some of its demands, since it keeps one for each pair of nodes "
            "(give SNDlib's own file as topology=FILE to have them all)"
        )
    return source
