"""The methods, and ``solve``, which times and checks them."""

from vnfr_bench.methods.diagnosis import unprotectable
from vnfr_bench.methods.solve import METHODS, Method, resolve_method, solve

__all__ = ["METHODS", "Method", "resolve_method", "solve", "unprotectable"]
