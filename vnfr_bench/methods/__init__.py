"""The methods, and ``solve``, which times and checks them."""

from vnfr_bench.methods.solve import METHODS, Method, solve

__all__ = ["METHODS", "Method", "solve"]
