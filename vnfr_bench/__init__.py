"""Minimum-cost backups for deployed service chains.

The names listed here are the public API; the subpackages are not. Each name is imported on
first use, so that ``python -m vnfr_bench --help`` loads no solver and no plotting library.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from vnfr_bench.version import __version__ as __version__

if TYPE_CHECKING:
    # isort: off
    from vnfr_bench.problem import (
        Arc, Availability, Backup, Chain, Check, Downtime, Failure, Function, FunctionType,
        Headroom, InputError, Install, Instance, MaintenanceWindow, Modules, Move, Node, Plan,
        Rejection, Replay, Result, Risk, Section, Settings, Upgrade, Uptime, availability, check,
        headroom, maintenance_window, replay,
    )  # fmt: skip
    from vnfr_bench.instances import (
        Benchmark, Family, PlanFile, Reading, Topology, generate, inspect_instance, instance_digest,
        list_library, list_topologies, load_topology, read_instance, read_plan, write_instance,
        write_plan, write_tables, write_template,
    )  # fmt: skip
    from vnfr_bench.methods import (
        BudgetPoint, CertificateCheck, Draft, Method, Problem, Route, budget_curve,
        check_certificate, report_progress, run_seed, seeded, solve, unprotectable,
        write_certificate, write_model,
    )  # fmt: skip
    from vnfr_bench.harness import (
        DaskExecutor, JoblibExecutor, Merged, Progress, Record, Sweep, SweepResult,
        load_environments, load_method, load_records, load_runs, merge_results, method_grid,
        run_sweep, solve_isolated,
    )  # fmt: skip
    from vnfr_bench.report import (
        Estimate, Report, draw_map, geometric_mean_interval, mean_interval, percent_interval,
        sweep_summary, write_comparison, write_plan_report, write_report,
    )  # fmt: skip
    # isort: on

__all__ = [
    "Arc", "Availability", "Backup", "Benchmark", "BudgetPoint", "CertificateCheck", "Chain",
    "Check", "DaskExecutor", "Downtime", "Draft", "Estimate", "Failure", "Family", "Function",
    "FunctionType", "Headroom", "InputError", "Install", "Instance", "JoblibExecutor",
    "MaintenanceWindow", "Merged", "Method", "Modules", "Move", "Node", "Plan", "PlanFile",
    "Problem", "Progress", "Reading", "Record", "Rejection", "Replay", "Report", "Result", "Risk",
    "Route", "Section", "Settings", "Sweep", "SweepResult", "Topology", "Upgrade", "Uptime",
    "availability", "budget_curve", "check", "check_certificate", "draw_map", "generate",
    "geometric_mean_interval", "headroom", "inspect_instance", "instance_digest", "list_library",
    "list_topologies", "load_environments", "load_method", "load_records", "load_runs",
    "load_topology", "maintenance_window", "mean_interval", "merge_results", "method_grid",
    "percent_interval", "read_instance", "read_plan", "replay", "report_progress", "run_seed",
    "run_sweep", "seeded", "solve", "solve_isolated", "sweep_summary", "unprotectable",
    "write_certificate", "write_comparison", "write_instance", "write_model", "write_plan",
    "write_plan_report", "write_report", "write_tables", "write_template",
]  # fmt: skip

# A running method looks names up here, and must find its own without importing anything.
_LIGHTEST_FIRST = ("problem", "methods", "harness", "instances", "report")

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name in __all__:
            for package in _LIGHTEST_FIRST:
                if name in (module := import_module(f"{__name__}.{package}")).__all__:
                    return getattr(module, name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
