"""Which task a configuration asks for, and which keys and files each task uses."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import nullcontext
from dataclasses import dataclass
from pathlib import Path

from vnfr_bench.cli.arguments.config import FAMILY_KEYS, SINGLE, Config
from vnfr_bench.cli.tasks import comparison, instances, library, planner, plans, sweeps
from vnfr_bench.cli.tasks.outputs import require_same_kind, require_separate, require_writable
from vnfr_bench.cli.tasks.solving import ONLY_BY_FAILURE
from vnfr_bench.cli.terminal.printing import complain, say
from vnfr_bench.cli.terminal.steps import doing
from vnfr_bench.harness.axes import GIVEN
from vnfr_bench.problem import InputError, unknown


@dataclass(frozen=True)
class _Task:
    run: Callable[[Config], int]
    keys: tuple[str, ...] = ()
    reads: tuple[str, ...] = ()
    writes: tuple[str, ...] = ()


_DRAWING = ("family", "seed", *FAMILY_KEYS)
_VARIANT = (
    "protection", "scheme", "billing", "shortage", "budget", "growth", "max_utilisation",
    "max_backups", "years", "move_cost", "vacate",
)  # fmt: skip
_SOLVING = (
    "rules", *_VARIANT, "solver", "cbc_path", "formulation", "unprotectable", "time_limit", "gap",
    "memory_limit", "solver_log", "work_limit", "patience", "baseline",
)  # fmt: skip
_REPORTING = ("results", "quality", "labels", "order")
_SWEEPING = ("sweep", "methods", "executor", "jobs", "force", *_REPORTING, *_DRAWING, *_SOLVING)
_OF_THE_SEARCH = ("gap", "threads", "work_limit", "patience", "start")
_TASKS = {
    "sweep": _Task(sweeps.sweep, _SWEEPING),
    "report": _Task(sweeps.report, _REPORTING),
    "merge": _Task(sweeps.merge, ("sources", *_REPORTING)),
    "generate": _Task(instances.generate, ("force", *_DRAWING), writes=("instance",)),
    "topologies": _Task(instances.topologies),
    "library": _Task(library.listing),
    "export": _Task(
        instances.export,
        ("rules", *_VARIANT, "formulation", "unprotectable", "baseline", "force"),
        ("instance",),
        ("model",),
    ),
    "template": _Task(planner.template, ("out", "force")),
    "convert": _Task(planner.convert, ("out", "force"), ("instance",)),
    "plan": _Task(
        planner.plan,
        ("out", "budgets", "method", "seed", "start", "threads", "force", *_SOLVING),
        ("instance",),
    ),
    "compare": _Task(comparison.compare, ("sources", "out")),
    "solve": _Task(
        plans.solve,
        ("method", "seed", "start", "threads", "chain", "force", *_SOLVING),
        ("instance",),
        ("plan", "replay", "map", "certificate"),
    ),
    "verify": _Task(
        plans.verify,
        ("rules", *_VARIANT, "down", "chain", "force"),
        ("instance", "plan", "certificate"),
        ("replay", "map", "availability"),
    ),
    "map": _Task(
        plans.draw,
        (*_VARIANT, "chain"),
        ("instance", "plan"),
        ("map",),
    ),
}


def run_all(configs: Sequence[Config]) -> int:
    """Refuse what can be refused before any work; then run each, and give the worst exit code."""
    tasks = [(_TASKS[_task_name(config)], config) for config in configs]
    inputs = [
        (key, path) for task, config in tasks for key in task.reads if (path := config.path(key))
    ]
    inputs += [
        ("topology", Path(config.family.topology)) for config in configs if config.family.topology
    ]
    outputs = [
        (key, path) for task, config in tasks for key in task.writes if (path := config.path(key))
    ]
    outputs += [
        ("solver_log", path)
        for _, config in tasks
        if config.keys.task in SINGLE and (path := config.path("solver_log"))
    ]
    outs = [
        ("out", path)
        for task, config in tasks
        if "out" in task.keys and (path := config.path("out"))
    ]
    require_separate([*outputs, *outs], [] if outs else inputs)  # those tasks know their own files
    for key, path in outputs:
        require_writable(key, path)
        require_same_kind(key, path, force=all(config.keys.force for config in configs))
    for task, config in tasks:
        if task is _TASKS["sweep"]:
            config.sweep()
    for warning in dict.fromkeys(text for config in configs for text in _idle_keys(config)):
        complain(f"warning: {warning}")

    varied = [key for key, first in configs[0].given.items() if configs[-1].given.get(key) != first]
    codes = []
    for number, (task, config) in enumerate(tasks, 1):
        if len(tasks) > 1:
            values = " ".join(f"{key}={config.given[key]}" for key in varied)
            say(*[""] * (number > 1), f"[{number}/{len(tasks)}] {values}")
        shows_progress = task is _TASKS["sweep"]
        with nullcontext() if shows_progress else doing("working"):
            codes.append(task.run(config))
    return max(codes)


def _task_name(config: Config) -> str:
    name = config.keys.task or ("sweep" if config.keys.sweep else None)
    if name is None:
        raise InputError(f"say what to do: sweep=NAME, or task= one of {', '.join(_TASKS)}")
    if name not in _TASKS:
        raise InputError(unknown("task", name, _TASKS))
    if name == "sweep" and "method" in config.given and "methods" not in config.given:
        raise InputError(f"a sweep takes a list of methods: write 'methods=[{config.keys.method}]'")
    if name in SINGLE and "methods" in config.given and "method" not in config.given:
        raise InputError(f"task={name} takes one method: write method=NAME, or -m method=ilp,dc")
    return name


def _idle_keys(config: Config) -> Iterator[str]:
    name = _task_name(config)
    task = _TASKS[name]
    sweep = config.keys.sweep
    draws_nothing = name == "sweep" and sweep is not None and sweep.axis in GIVEN
    read = {"task", *task.keys, *task.reads, *task.writes}
    read |= {"cuts_per_1000km", "repair_hours"} if name in ("plan", "verify", "convert") else set()
    method = config.keys.method.partition("[")[0] if name in SINGLE else None
    is_fixed = config.settings.scheme != "failure"
    for key in config.given:
        field = key.removeprefix("family.")
        if key.partition(".")[0] not in read:
            yield f"{key} has no effect on task={name}"
        elif draws_nothing and (key.partition(".")[0] in _DRAWING or key == "sweep.instances"):
            yield f"{key} has no effect on a sweep over given instances"
        elif field in ("nodes", "density", "mesh_degree") and _on_topology(config):
            cure = "; family.topology=null sets it aside" * (
                config.given.get("topology", 0) is None
            )
            yield f"{key} has no effect on a topology, which has its own nodes and links{cure}"
        elif key == "seed" and name == "solve" and method in ("ilp", "dc"):
            yield f"seed is for a method of your own or paths, and has no effect on {method}"
        elif key == "shortage" and config.keys.shortage != config.settings.shortage:
            yield "shortage=fail has no effect beside a budget, which implies shortage=shed"
        elif key == "max_backups" and name != "plan" and "plan" not in task.reads and is_fixed:
            yield ONLY_BY_FAILURE
        elif key == "chain" and not config.keys.map:
            yield "chain has no effect without map=FILE"
        elif key == "jobs" and config.keys.executor.name == "dask":
            yield "jobs has no effect with executor=dask, which uses every thread of the cluster"
        elif key == "cbc_path" and config.settings.solver != "cbc":
            yield "cbc_path has no effect without solver=cbc"
        elif key in _OF_THE_SEARCH and method in ("ilp", "dc"):
            yield f"{key} is for paths, and has no effect on {method}"
        elif key == "formulation" and method == "paths":
            yield "formulation is for ilp and dc, and has no effect on paths"


def _on_topology(config: Config) -> bool:
    sweep = config.keys.sweep
    return bool(config.family.topology or (sweep and sweep.axis == "topology"))
