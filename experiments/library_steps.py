"""What can be done for one entry of the library. Each step gives the entry back, never worse."""

import csv
import gzip
import math
import time
from dataclasses import replace
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd
from library_recipes import LIBRARY, Recipe, budget_of
from study import DATA

import vnfr_bench as vb

STORED_RUNS = Path(__file__).parents[1] / "results" / "reference" / "benchmark"
ROUNDING = 1e-8
MOST_CERTIFICATE_BYTES = 50_000
MOST_CHECKING_S = 2.0
"""The tests check every certificate that is kept."""


def drawn(name: str, recipe: Recipe) -> vb.Benchmark:
    """A new entry, with its instance written and no plan yet."""
    instance = recipe.make()
    hopeless = vb.unprotectable(instance, **recipe.settings)
    entry = vb.Benchmark(
        name=name,
        digest=vb.instance_digest(instance),
        nodes=len(instance.nodes),
        sections=len(instance.sections_under(recipe.settings["scheme"])),
        bound=0,
        best_known=math.inf,
        since=recipe.since,
        skipped=len(vb.Plan(rejected=hopeless).rejected_keys),
        **recipe.settings,
    )
    if recipe.has_budget:
        entry = replace(entry, budget=budget_of(instance), best_loss=math.inf, loss_bound=0)
    vb.write_instance(instance, entry.file)
    return entry


def solved(entry: vb.Benchmark, method: str, **limits: float | None) -> vb.Benchmark:
    """With the plan and the bound of one run. The run never sees the stored plan."""
    settings = vb.Settings(solver="highs", **entry.settings, **limits)
    result = vb.solve_isolated(entry.load_instance(), method, settings)
    if result.status in ("error", "infeasible"):
        raise RuntimeError(f"{entry.name}: {method} ends {result.status}: {result.messages}")
    entry = with_plan(entry, result)
    if entry.budget is None:
        is_general = len(result.plan.rejected_keys) <= entry.skipped
        return with_bound(entry, method, result.bound if is_general else None)
    # A bound on the cost holds for the plans that lose no more than the run's own.
    if result.bound is not None and result.loss is not None and result.loss >= entry.best_loss:
        entry = replace(entry, bound=_raised(entry, entry.bound, result.bound, entry.best_known))
    return with_bound(entry, method, result.loss_bound)


def with_plan_file(entry: vb.Benchmark, file: Path) -> vb.Benchmark:
    """The plan is checked and costed afresh, as the answer of any method is."""
    stored = vb.read_plan(file)
    method = vb.Method("given", lambda instance, settings: stored.plan)
    result = vb.solve(entry.load_instance(), method, **entry.settings)
    if result.status == "error":
        print(f"{file} is refused: {result.messages[0]}")
    return with_plan(entry, replace(result, method=stored.method or ""))


def with_plan(entry: vb.Benchmark, result: vb.Result) -> vb.Benchmark:
    rejected = len(result.plan.rejected_keys)
    if result.cost is None or not entry.is_beaten_by(result.cost, rejected, result.loss):
        return entry
    status = "partial" if rejected else "feasible"
    plan = replace(result.plan, basis=None)
    bare = replace(result, status=status, plan=plan, bound=None, loss_bound=None, cpu_s=0)
    with TemporaryDirectory() as folder:
        vb.write_plan(replace(bare, messages=()), draft := Path(folder, "plan.json"))
        _store(draft, entry.plan_file)
    best_loss = None if entry.budget is None else result.loss
    return replace(entry, best_known=result.cost, best_loss=best_loss)


def with_bound(entry: vb.Benchmark, method: str, bound: float | None) -> vb.Benchmark:
    """The bound is on the loss if there is a budget, and else on the cost."""
    if bound is None:
        return entry
    best = entry.best_known if entry.budget is None else entry.best_loss
    bound = _raised(entry, entry.bounds_by_method.get(method, 0), bound, best)
    entry = replace(entry, bounds_by_method={**entry.bounds_by_method, method: bound})
    if entry.budget is None:
        return replace(entry, bound=max(entry.bound, bound))
    return replace(entry, loss_bound=max(entry.loss_bound, bound))


def with_known_bounds(entry: vb.Benchmark) -> vb.Benchmark:
    """Those of the stored runs, and of the separate implementations in the tests' data."""
    entry = with_bound(entry, "separate", _separate_bounds().get(entry.name))
    runs = _stored_runs()
    for run in runs[runs["value"] == entry.name].itertuples():
        entry = with_bound(entry, run.method, run.bound)
    return entry


def certified(entry: vb.Benchmark, time_limit: float) -> vb.Benchmark:
    """Make its certificate again, and check it. Only a small and quick one is kept as a file."""
    instance = entry.load_instance()
    settings = vb.Settings(solver="highs", time_limit=time_limit, **entry.settings)
    target = LIBRARY / "certificates" / f"{entry.name}.json.gz"
    with TemporaryDirectory() as folder:
        vb.write_certificate(instance, draft := Path(folder, target.name), settings)
        start = time.process_time()
        found = vb.check_certificate(instance, draft)
        is_quick = time.process_time() - start <= MOST_CHECKING_S
        packed = draft.read_bytes()
    if not found.valid:
        raise RuntimeError(f"{entry.name}: its certificate is refused: {found.fault}")
    if found.bound < (entry.certified or 0):
        print(f"{entry.name}: this certificate proves {found.bound}, not {entry.certified}")
        return entry
    target.unlink(missing_ok=True)
    if is_quick and len(packed) <= MOST_CERTIFICATE_BYTES:
        target.parent.mkdir(exist_ok=True)
        target.write_bytes(packed)
    bound = _raised(entry, entry.bound, found.bound, entry.best_known)
    return replace(entry, certified=found.bound, bound=bound)


def _store(draft: Path, target: Path) -> None:
    content = draft.read_bytes()
    target.write_bytes(gzip.compress(content, mtime=0) if target.suffix == ".gz" else content)


def _raised(entry: vb.Benchmark, old: float, new: float, best: float) -> float:
    if new > best * (1 + ROUNDING):
        raise RuntimeError(f"{entry.name}: a bound of {new} is above a checked plan at {best}")
    return min(max(old, new), best)


@cache
def _separate_bounds() -> dict[str, float]:
    hard, panel = (
        csv.DictReader((DATA / name).read_text(encoding="utf-8").splitlines())
        for name in ("hard.csv", "panel/best.csv")
    )
    bounds = {row["instance"]: float(row["bound"]) for row in hard}
    proved = (row for row in panel if row["proved"] == "yes")
    return bounds | {f"panel-{row['instance']}": float(row["best"]) for row in proved}


@cache
def _stored_runs() -> pd.DataFrame:
    """Those of the exact methods with a bound on the cost of the problem as it is posed."""
    runs = vb.load_runs(STORED_RUNS)
    is_posed = runs["best_known"].notna() & runs["budget"].isna()
    is_general = (runs["rejected"] == 0) | (runs["avoidable"] == 0)
    has_bound = runs["method"].isin(["ilp", "paths"]) & runs["bound"].notna()
    return runs[is_posed & is_general & has_bound]
