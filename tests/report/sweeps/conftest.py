import pandas as pd
import pytest

RUN = {
    "sweep": "nodes_typeA", "family": "typeA", "axis": "nodes", "value": 20, "replicate": 0,
    "nodes": 20, "arcs": 76, "sections": 30, "function_types": 10, "redraws": 0,
    "method": "ilp", "method_version": "1", "solver": "cbc", "rules": "paper",
    "billing": "route",
    "protection": "dedicated", "formulation": "tight", "time_limit": 60.0, "sweep_seed": 0,
    "variant": "v0", "status": "optimal", "cost": 100.0, "bound": None, "cpu_s": 1.0,
    "hit_limit": False, "survival": None, "rejected": 0, "variables": None, "constraints": None,
    "message": "", "machine": "m0", "cpu_model": "CPU 0", "environment": "e0",
    "finished": "2026-01-01T00:00:00Z",
}  # fmt: skip


@pytest.fixture
def stored():
    """Make what ``load_runs`` would return, from what sets each run apart from ``RUN``."""

    def make(runs):
        rows = []
        for changes in runs:
            row = RUN | changes
            if "wall_s" not in changes:
                row["wall_s"] = row["cpu_s"]
            if "sweep" not in changes:
                row["sweep"] = f"{row['axis']}_{row['family']}"
            if row["axis"] in row:
                row[row["axis"]] = row["value"]
            if row["status"] in ("infeasible", "timeout", "error"):
                row["cost"] = None
            row.setdefault("instance", "{family}-{axis}-{value}-{replicate}".format_map(row))
            rows.append(row)
        numbers = ["cost", "bound", "survival", "variables", "constraints"]
        return pd.DataFrame(rows).astype(dict.fromkeys(numbers, float))

    return make


@pytest.fixture
def contest(stored):
    """For each method, a list over instances of a cost, a run's fields, or a list of repeats."""

    def make(shared=(), **methods):
        return stored(
            {"method": method, "status": "feasible", "replicate": index, "repeat": repeat}
            | {"loss": None, "loss_bound": None, "avoidable": None, **dict(shared)}
            | (run if isinstance(run, dict) else {"cost": float(run)})
            for method, instances in methods.items()
            for index, repeats in enumerate(instances)
            for repeat, run in enumerate(repeats if isinstance(repeats, list) else [repeats])
        ).astype(dict.fromkeys(["loss", "loss_bound", "avoidable"], float))

    return make
