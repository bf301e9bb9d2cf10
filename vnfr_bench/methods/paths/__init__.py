"""``paths``: one search, with a plan and a bound at any time. See docs/paths.md."""

from vnfr_bench.methods.paths.run import paths
from vnfr_bench.methods.paths.simplex.shortfall import Shortfall, shortfall

__all__ = ["Shortfall", "paths", "shortfall"]
