"""Running a sweep: find what is missing, execute it, and store each run as it ends."""

import re
from collections.abc import Callable, Mapping
from contextlib import closing, suppress
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from itertools import product
from math import isnan
from pathlib import Path
from typing import TYPE_CHECKING, Any

from vnfr_bench.harness.axes import is_file
from vnfr_bench.harness.cluster import DaskExecutor
from vnfr_bench.harness.hashing import short_hash
from vnfr_bench.harness.isolation.job import Job, Outcome, pack, require_memory_limit
from vnfr_bench.harness.local import JoblibExecutor
from vnfr_bench.harness.store.folder import Store
from vnfr_bench.harness.store.improved import improved_file, keep_if_improved, merit
from vnfr_bench.harness.store.packing import pack_plan
from vnfr_bench.harness.store.record import Case, Record, Setup, instance_copy
from vnfr_bench.harness.store.table import Environments, data_frame
from vnfr_bench.harness.sweep import Draw, Sweep
from vnfr_bench.instances import (
    Benchmark,
    Drawn,
    Family,
    draw,
    instance_digest,
    read_instance,
    write_instance,
)
from vnfr_bench.instances.files.text import naming
from vnfr_bench.problem import InputError, Settings

if TYPE_CHECKING:
    import pandas as pd

_FOLDERS = re.compile(r"(?<![\w./\\\])])(?:[A-Za-z]:)?[/\\](?:[^\s/\\'\"][^/\\'\":\n]*[/\\])+")
_LONGEST_MESSAGE = 1000


@dataclass(frozen=True)
class Progress:
    """How far a sweep has come.

    Attributes:
        total: How many runs it asks for.
        reused: How many of them were found stored.
        notes: For each point on a real network, what was taken from it and what was drawn.
        done: How many have been made since.
        latest: The run that has just been stored.
    """

    total: int
    reused: int
    notes: tuple[str, ...]
    done: int = 0
    latest: Record | None = None


@dataclass(frozen=True)
class SweepResult:
    """What ``run_sweep`` gives.

    Attributes:
        records: The runs that the sweep asks for, old and new.
        environments: The machines and versions behind them, by their hash.
        reused: How many were already stored.
        warnings: Why ``runs.csv`` is out of date, if it is.
    """

    records: tuple[Record, ...] = field(repr=False)
    environments: Environments = field(repr=False)
    reused: int
    warnings: tuple[str, ...] = ()

    @property
    def runs(self) -> "pd.DataFrame":
        """These runs alone, with the columns of ``load_runs``."""
        return data_frame(self.records, self.environments)

    @property
    def errors(self) -> tuple[Record, ...]:
        """The runs that ended in an error, which the next sweep tries again."""
        return tuple(record for record in self.records if record.status == "error")

    @property
    def improved(self) -> dict[Path, Record]:
        """The best runs that beat the library's best known, by the file that keeps such a plan."""
        beating = (record for record in self.records if record.beats_best_known)
        return {improved_file(r): r for r in sorted(beating, key=merit, reverse=True)}


def run_sweep(
    sweep: Sweep,
    results_dir: str | Path = "results/local",
    *,
    executor: JoblibExecutor | DaskExecutor | None = None,
    memory_limit: float | None = None,
    force: bool = False,
    on_progress: Callable[[Progress], None] = lambda progress: None,
) -> SweepResult:
    """Make the runs of a sweep that are not yet stored. Each is stored as it ends.

    Args:
        sweep: The instances, methods and settings.
        results_dir: The folder that holds the sweep's own.
        executor: Where to make the runs; by default on all cores of this machine.
        memory_limit: Megabytes for each run, with its solver.
        force: Make the stored runs again too.
        on_progress: Called before the first run, and after each one has been stored.
    """
    require_memory_limit(memory_limit)
    setup = sweep.setup()
    store = Store(Path(results_dir) / sweep.name)
    store.write_table()
    cases = []
    missing = []
    jobs = []
    notes = []
    methods = [
        (method.name, sweep.version_of(method), pack(method)) for method in sweep.resolved_methods()
    ]
    for point in sweep.draws():
        drawn = _instance_of(sweep, point)
        facts = _keep(drawn, point, sweep.settings.changed(**point.posed), store.folder)
        if drawn.note and point.replicate == 0:
            notes.append(f"{sweep.axis}={point.value}: {drawn.note}")
        packed = pack(drawn.instance)
        for repeat, (name, version, method) in product(range(sweep.repeats), methods):
            case = Case(setup.variant, **facts, method=name, method_version=version, repeat=repeat)
            cases.append(case)
            if force or not store.journal.has(case):
                missing.append((case, point.posed))
                log = _log(sweep, case)
                settings = sweep.settings.changed(**point.posed, solver_log=log, threads=1)
                jobs.append(Job(packed, method, name, settings, memory_limit, seed=case.run_seed))

    progress = Progress(len(cases), len(cases) - len(missing), tuple(notes))
    on_progress(progress)
    if jobs:
        try:
            with closing((executor or JoblibExecutor()).run(jobs)) as finished:
                for done, (index, outcome, environment) in enumerate(finished, 1):
                    record = _record(*missing[index], outcome, environment, setup, store.folder)
                    store.add(record, environment, force=force)
                    keep_if_improved(record)
                    on_progress(replace(progress, done=done, latest=record))
        except BaseException:
            with suppress(InputError):  # a full disk must not hide what stopped the sweep
                store.write_table()
            raise
        store.write_table()
    records = tuple(filter(None, map(store.journal.in_slot, cases)))
    for record in records:  # in case an earlier sweep was stopped before it could
        keep_if_improved(record)
    return SweepResult(records, store.journal.environments, progress.reused, store.warnings)


def _instance_of(sweep: Sweep, point: Draw) -> Drawn:
    source = point.source
    if isinstance(source, Benchmark):
        return Drawn(source.load_instance(), 0, "")
    if isinstance(source, Path):
        return Drawn(read_instance(source), 0, "")
    with naming(f"sweep {sweep.name}, {sweep.axis}={point.value}"):
        drawn = draw(source, point.seed)
    return drawn if source.topology else replace(drawn, note="")


def _keep(drawn: Drawn, point: Draw, settings: Settings, folder: Path) -> dict[str, Any]:
    """Copy an instance that rests on a user's file, and give what a record says of it."""
    instance = drawn.instance
    digest = instance_digest(drawn.instance)
    source = point.source
    is_own = is_file(source.topology) if isinstance(source, Family) else isinstance(source, Path)
    if is_own and not instance_copy(folder, digest).exists():
        write_instance(instance, instance_copy(folder, digest))
    return {
        "value": point.value,
        "replicate": point.replicate,
        "seed": point.seed,
        "instance": digest,
        "nodes": len(instance.nodes),
        "arcs": len(instance.arcs),
        "sections": len(instance.sections_under(settings.scheme)),
        "function_types": len(instance.functions),
        "redraws": drawn.redraws,
    }


def _log(sweep: Sweep, case: Case) -> str | None:
    if (folder := sweep.settings.solver_log) is None:
        return None
    name = re.sub(r"[^\w.=-]", "_", f"{case.value}-{case.replicate}-{case.method}")[:150]
    name += f"-{case.repeat}" * bool(case.repeat)
    return str(Path(folder, sweep.name, f"{name}-{case.variant}.log").absolute())


def _record(
    case: Case,
    posed: Mapping[str, Any],
    outcome: Outcome,
    environment: dict[str, Any],
    setup: Setup,
    folder: Path,
) -> Record:
    result = outcome.result
    messages = [*map(str, result.messages)]
    if result.stopped_by in ("work_limit", "patience"):
        messages.insert(0, f"stopped by {result.stopped_by}")
    message = "; ".join(messages)[:_LONGEST_MESSAGE]
    return Record(
        **vars(case),
        status=result.status,
        cost=result.cost,
        bound=result.bound,
        cpu_s=None if isnan(result.cpu_s) else round(result.cpu_s, 6),
        wall_s=round(result.wall_s, 6),
        hit_limit=result.hit_limit,
        survival=outcome.survival,
        chain_survival=outcome.chain_survival,
        rejected=len(result.plan.rejected_keys),
        stats=result.stats,
        message=" ".join(_FOLDERS.sub(".../", message).split()),  # records get published
        environment=short_hash(environment),
        finished=datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%SZ"),
        folder=folder,
        setup=setup,
        packed_plan=pack_plan(result.plan),
        trace=outcome.trace,
        partial_trace=outcome.partial_trace,
        posed=posed,
        avoidable=outcome.avoidable,
        loss=result.loss,
        loss_bound=result.loss_bound,
        moves=len(result.plan.moves),
        unmoved_cost=result.unmoved_cost,
    )
