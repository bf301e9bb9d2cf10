"""Backup routes, section by section: the graph, the searches, and why a search fails."""

from vnfr_bench.routing.cheapest import Found, cheapest
from vnfr_bench.routing.corridors import Batch, Corridors
from vnfr_bench.routing.digraph import Digraph, Floats, Ints
from vnfr_bench.routing.layers import spread
from vnfr_bench.routing.listing import Offer, list_routes
from vnfr_bench.routing.obstacle import fastest_backup, latency_of, obstacle
from vnfr_bench.routing.request import Fits, Request, Route, request_for
from vnfr_bench.routing.walks import backup_of, simple_path

__all__ = [
    "Batch", "Corridors", "Digraph", "Fits", "Floats", "Found", "Ints", "Offer", "Request", "Route",
    "backup_of", "cheapest", "fastest_backup", "latency_of", "list_routes", "obstacle",
    "request_for", "simple_path", "spread",
]  # fmt: skip
