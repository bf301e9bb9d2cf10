"""The methods, and ``solve``, which times and checks them.

SciPy and the solvers load on first use, so a process that only hands a run to a worker has neither.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from vnfr_bench.methods.catalogue import METHODS, Method, load_built_ins, resolve_method
from vnfr_bench.methods.progress import report_progress
from vnfr_bench.methods.solve import require_solvable, solve

if TYPE_CHECKING:
    from vnfr_bench.methods.diagnosis import unprotectable
    from vnfr_bench.methods.export import write_model

_HOMES = {"unprotectable": "diagnosis", "write_model": "export"}
__all__ = [
    "METHODS", "Method", "load_built_ins", "report_progress", "require_solvable", "resolve_method",
    "solve", "unprotectable", "write_model",
]  # fmt: skip

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name in _HOMES:
            return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
