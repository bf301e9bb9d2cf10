"""``paths``: column generation, with a plan and a bound at any time. See docs/paths.md."""

from vnfr_bench.methods.paths.run import paths
from vnfr_bench.methods.paths.shortfall import Shortfall, shortfall

__all__ = ["Shortfall", "paths", "shortfall"]
