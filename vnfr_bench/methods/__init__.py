"""The methods, and ``solve``, which times and checks them."""

from vnfr_bench.methods.diagnosis import unprotectable
from vnfr_bench.methods.export import write_model
from vnfr_bench.methods.progress import report_progress
from vnfr_bench.methods.solve import METHODS, Method, require_solvable, resolve_method, solve

__all__ = [
    "METHODS", "Method", "report_progress", "require_solvable", "resolve_method", "solve",
    "unprotectable", "write_model",
]  # fmt: skip
