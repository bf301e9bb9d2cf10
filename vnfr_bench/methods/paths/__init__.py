"""``paths``: one search, with a plan and a bound at any time. See docs/paths.md.

Read ``run.py`` first, and then ``state.py``, ``loop.py`` and ``strategy.py``. Most components are
in ``simplex/``, ``admm/`` and ``separable/``.
"""

from vnfr_bench.methods.paths.run import paths
from vnfr_bench.methods.paths.simplex.shortfall import Shortfall, shortfall

__all__ = ["Shortfall", "paths", "shortfall"]
