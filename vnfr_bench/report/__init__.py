"""Figures, tables, maps and pages, made from stored runs and plans. Nothing here solves.

Each name is imported on first use: a plan's page needs no matplotlib, and a map no pandas.
"""

from typing import TYPE_CHECKING

from vnfr_bench.lazy import on_first_use

if TYPE_CHECKING:
    from vnfr_bench.report.comparison.build import write_comparison
    from vnfr_bench.report.page import Report
    from vnfr_bench.report.plans.build import write_plan_report
    from vnfr_bench.report.plans.map.figure import draw_map
    from vnfr_bench.report.statistics import (
        Estimate,
        geometric_mean_interval,
        mean_interval,
        percent_interval,
    )
    from vnfr_bench.report.sweeps.build import write_report
    from vnfr_bench.report.sweeps.tables import sweep_summary

else:
    __getattr__ = on_first_use(
        __name__,
        {
            "comparison.build": "write_comparison",
            "page": "Report",
            "plans.build": "write_plan_report",
            "plans.map.figure": "draw_map",
            "statistics": "Estimate geometric_mean_interval mean_interval percent_interval",
            "sweeps.build": "write_report",
            "sweeps.tables": "sweep_summary",
        },
    )

__all__ = [
    "Estimate", "Report", "draw_map", "geometric_mean_interval", "mean_interval",
    "percent_interval", "sweep_summary", "write_comparison", "write_plan_report", "write_report",
]  # fmt: skip
