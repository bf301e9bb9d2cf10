"""Stored runs and plans to figures, tables, maps and pages. It solves nothing.

Each name is imported on first use: a plan's page needs no matplotlib, and a map no pandas.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from vnfr_bench.report.page import Report
    from vnfr_bench.report.plans.build import write_plan_report
    from vnfr_bench.report.plans.maps import draw_map
    from vnfr_bench.report.sweeps.build import write_report
    from vnfr_bench.report.sweeps.tables import sweep_summary

_HOMES = {
    "Report": "page",
    "draw_map": "plans.maps",
    "sweep_summary": "sweeps.tables",
    "write_plan_report": "plans.build",
    "write_report": "sweeps.build",
}
__all__ = ["Report", "draw_map", "sweep_summary", "write_plan_report", "write_report"]

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name in _HOMES:
            return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
