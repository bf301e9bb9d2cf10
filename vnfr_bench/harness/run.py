"""Running a sweep: find what is missing, execute it, and store each run as it ends."""

import re
from collections.abc import Callable
from contextlib import closing, suppress
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any

from vnfr_bench.harness.cluster import DaskExecutor
from vnfr_bench.harness.hashing import short_hash
from vnfr_bench.harness.isolation.job import Job, Outcome, pack, require_memory_limit
from vnfr_bench.harness.local import JoblibExecutor
from vnfr_bench.harness.store.folder import Store
from vnfr_bench.harness.store.record import Case, Record, Setup, instance_copy, pack_plan
from vnfr_bench.harness.store.table import Environments, data_frame
from vnfr_bench.harness.sweep import Draw, Sweep
from vnfr_bench.instances import Drawn, draw, instance_digest, write_instance
from vnfr_bench.problem import InputError

if TYPE_CHECKING:
    import pandas as pd

_FOLDERS = re.compile(r"(?<![\w./\\\])])(?:[A-Za-z]:)?[/\\](?:[^\s/\\'\"][^/\\'\":\n]*[/\\])+")
_LONGEST_MESSAGE = 1000


@dataclass(frozen=True)
class Progress:
    """Of a sweep's ``total`` runs, ``reused`` were found stored and ``done`` have been made."""

    total: int
    reused: int
    notes: tuple[str, ...]
    """For each point on a real network, what was taken from it and what was drawn."""
    done: int = 0
    latest: Record | None = None


@dataclass(frozen=True)
class SweepResult:
    """The runs that a sweep asks for, of which ``reused`` were already stored."""

    records: tuple[Record, ...] = field(repr=False)
    environments: Environments = field(repr=False)
    reused: int

    @property
    def runs(self) -> "pd.DataFrame":
        """These runs alone, with the columns of ``load_runs``."""
        return data_frame(self.records, self.environments)

    @property
    def errors(self) -> tuple[Record, ...]:
        return tuple(record for record in self.records if record.status == "error")


def run_sweep(
    sweep: Sweep,
    results_dir: str | Path = "results/local",
    *,
    executor: JoblibExecutor | DaskExecutor | None = None,
    memory_limit: float | None = None,
    force: bool = False,
    on_progress: Callable[[Progress], None] = lambda progress: None,
) -> SweepResult:
    """Do the runs of ``sweep`` that ``results_dir`` lacks; with ``force``, all of them.

    ``memory_limit`` is in megabytes for each run. ``on_progress`` is called before the first run,
    and after each one has been stored.
    """
    require_memory_limit(memory_limit)
    setup = sweep.setup()
    store = Store(Path(results_dir) / sweep.name)
    store.write_table()
    cases, missing, jobs, notes = [], [], [], []
    methods = [
        (method, sweep.version_of(method), pack(method)) for method in sweep.resolved_methods()
    ]
    for point in sweep.draws():
        drawn, facts = _draw(sweep, point, store.folder)
        if point.family.topology and point.replicate == 0:
            notes.append(f"{sweep.axis}={point.value}: {drawn.note}")
        packed = pack(drawn.instance)
        for method, version, packed_method in methods:
            case = Case(setup.variant, **facts, method=method.name, method_version=version)
            cases.append(case)
            if force or not store.journal.has(case):
                missing.append(case)
                jobs.append(Job(packed, packed_method, method.name, sweep.settings, memory_limit))

    progress = Progress(len(cases), len(cases) - len(missing), tuple(notes))
    on_progress(progress)
    if jobs:
        try:
            with closing((executor or JoblibExecutor()).run(jobs)) as finished:
                for done, (index, outcome, environment) in enumerate(finished, 1):
                    record = _record(missing[index], outcome, environment, setup, store.folder)
                    store.add(record, environment, force=force)
                    on_progress(replace(progress, done=done, latest=record))
        except BaseException:
            with suppress(InputError):  # a full disk must not hide what stopped the sweep
                store.write_table()
            raise
        store.write_table()
    records = tuple(filter(None, map(store.journal.in_slot, cases)))
    return SweepResult(records, store.journal.environments, progress.reused)


def _draw(sweep: Sweep, point: Draw, folder: Path) -> tuple[Drawn, dict[str, Any]]:
    """The instance, and what a record says of it."""
    try:
        drawn = draw(point.family, point.seed)
    except InputError as error:
        raise InputError(f"sweep {sweep.name}, {sweep.axis}={point.value}: {error}") from None
    instance, digest = drawn.instance, instance_digest(drawn.instance)
    if point.from_file and not instance_copy(folder, digest).exists():
        write_instance(instance, instance_copy(folder, digest))
    return drawn, {
        "value": point.value,
        "replicate": point.replicate,
        "seed": point.seed,
        "instance": digest,
        "nodes": len(instance.nodes),
        "arcs": len(instance.arcs),
        "sections": len(instance.sections_under(sweep.settings.scheme)),
        "function_types": len(instance.functions),
        "redraws": drawn.redraws,
    }


def _record(
    case: Case, outcome: Outcome, environment: dict[str, Any], setup: Setup, folder: Path
) -> Record:
    result = outcome.result
    message = "; ".join(map(str, result.messages))[:_LONGEST_MESSAGE]
    return Record(
        **vars(case),
        status=result.status,
        cost=result.cost,
        bound=result.bound,
        cpu_s=round(result.cpu_s, 6),
        wall_s=round(result.wall_s, 6),
        hit_limit=result.hit_limit,
        survival=outcome.survival,
        chain_survival=outcome.chain_survival,
        rejected=len(result.plan.rejected),
        stats=result.stats,
        message=" ".join(_FOLDERS.sub(".../", message).split()),  # records get published
        environment=short_hash(environment),
        finished=datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%SZ"),
        folder=folder,
        setup=setup,
        packed_plan=pack_plan(result.plan),
    )
