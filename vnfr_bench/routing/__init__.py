"""Backup routes, section by section: the graph, the searches, and why a search fails."""

from vnfr_bench.routing.cheapest import Found, cheapest, fastest_backup
from vnfr_bench.routing.corridors import Batch, Corridors
from vnfr_bench.routing.digraph import Digraph, Floats, Ints, Mask
from vnfr_bench.routing.labelling import Dominance, search
from vnfr_bench.routing.layers import spread
from vnfr_bench.routing.obstacle import LinkName, obstacle
from vnfr_bench.routing.request import Fits, Request, Route, banned_arcs, latency_of, request_for
from vnfr_bench.routing.walks import backup_of, simple_path
from vnfr_bench.routing.weights import Plain, Priced

__all__ = [
    "Batch", "Corridors", "Digraph", "Dominance", "Fits", "Floats", "Found", "Ints", "LinkName",
    "Mask", "Plain", "Priced", "Request", "Route", "backup_of", "banned_arcs", "cheapest",
    "fastest_backup", "latency_of", "obstacle", "request_for", "search", "simple_path", "spread",
]  # fmt: skip
