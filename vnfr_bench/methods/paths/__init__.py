"""``paths``: proved optima from a small model over listed routes. See docs/paths.md."""

from vnfr_bench.methods.paths.rounds import paths
from vnfr_bench.methods.paths.shortfall import shortfall

__all__ = ["paths", "shortfall"]
