"""Backup routes for one section at a time: the graph, the search, and why a search fails."""

from vnfr_bench.routing.network import Network
from vnfr_bench.routing.obstacle import obstacle
from vnfr_bench.routing.request import Offer, Request, Route, request_for
from vnfr_bench.routing.search import Listing, list_routes
from vnfr_bench.routing.walks import backup_of, simple_path

__all__ = [
    "Listing", "Network", "Offer", "Request", "Route", "backup_of", "list_routes", "obstacle",
    "request_for", "simple_path",
]  # fmt: skip
