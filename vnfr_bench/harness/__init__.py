"""Expand a sweep into runs; execute them under hard limits, store them and read them back.

Each name is imported on first use: a worker needs no store, and reading results no solver.
"""

from typing import TYPE_CHECKING

from vnfr_bench.lazy import on_first_use

if TYPE_CHECKING:
    from vnfr_bench.harness.cluster import DaskExecutor
    from vnfr_bench.harness.grid import method_grid
    from vnfr_bench.harness.isolation.job import KEPT
    from vnfr_bench.harness.local import JoblibExecutor
    from vnfr_bench.harness.own_method import load_method
    from vnfr_bench.harness.run import Progress, SweepResult, run_sweep
    from vnfr_bench.harness.single import solve_isolated
    from vnfr_bench.harness.store.folder import updating
    from vnfr_bench.harness.store.load import load_environments, load_records, load_runs
    from vnfr_bench.harness.store.merge import Merged, merge_results
    from vnfr_bench.harness.store.record import Record
    from vnfr_bench.harness.store.table import spreadsheet_safe
    from vnfr_bench.harness.sweep import Sweep
else:
    __getattr__ = on_first_use(
        __name__,
        {
            "cluster": "DaskExecutor",
            "grid": "method_grid",
            "isolation.job": "KEPT",
            "single": "solve_isolated",
            "local": "JoblibExecutor",
            "own_method": "load_method",
            "run": "Progress SweepResult run_sweep",
            "store.folder": "updating",
            "store.load": "load_environments load_records load_runs",
            "store.merge": "Merged merge_results",
            "store.record": "Record",
            "store.table": "spreadsheet_safe",
            "sweep": "Sweep",
        },
    )

__all__ = [
    "KEPT", "DaskExecutor", "JoblibExecutor", "Merged", "Progress", "Record", "Sweep",
    "SweepResult", "load_environments", "load_method", "load_records", "load_runs", "merge_results",
    "method_grid", "run_sweep", "solve_isolated", "spreadsheet_safe", "updating",
]  # fmt: skip
