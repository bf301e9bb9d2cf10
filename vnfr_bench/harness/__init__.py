"""Expand a sweep into runs; execute them under hard limits, store them and read them back.

The solvers are imported late throughout, so that reading results does not need them.
"""

from vnfr_bench.harness.cluster import DaskExecutor
from vnfr_bench.harness.grid import method_grid
from vnfr_bench.harness.isolation.job import KEPT
from vnfr_bench.harness.isolation.supervisor import solve_isolated
from vnfr_bench.harness.local import JoblibExecutor
from vnfr_bench.harness.own_method import load_method
from vnfr_bench.harness.run import Progress, SweepResult, run_sweep
from vnfr_bench.harness.store.folder import updating
from vnfr_bench.harness.store.load import load_environments, load_records, load_runs
from vnfr_bench.harness.store.record import Record
from vnfr_bench.harness.store.table import spreadsheet_safe
from vnfr_bench.harness.sweep import Sweep

__all__ = [
    "KEPT", "DaskExecutor", "JoblibExecutor", "Progress", "Record", "Sweep", "SweepResult",
    "load_environments", "load_method", "load_records", "load_runs", "method_grid", "run_sweep",
    "solve_isolated", "spreadsheet_safe", "updating",
]  # fmt: skip
