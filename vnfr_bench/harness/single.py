"""One run outside a sweep, in a process that can be killed."""

from collections.abc import Callable
from contextlib import closing
from typing import Any

from vnfr_bench.harness.isolation.job import Job, pack, require_memory_limit
from vnfr_bench.harness.isolation.supervisor import Workers
from vnfr_bench.instances import Benchmark
from vnfr_bench.methods import Method, run_seed
from vnfr_bench.methods.arguments import AnySettings, resolve_arguments
from vnfr_bench.problem import Instance, Result


def solve_isolated(
    instance: Instance | Benchmark,
    method: str | Method | AnySettings = "paths",
    settings: AnySettings | None = None,
    *,
    memory_limit: float | None = None,
    on_progress: Callable[[Result], None] | None = None,
    **changes: Any,
) -> Result:
    """``solve`` in a process of its own, which is killed at the hard limits.

    Args:
        instance: What to solve. A ``Benchmark`` brings its own settings.
        method: As for ``solve``.
        settings: The problem's variant and the limits. A method is killed at 1.1 times their
            ``time_limit`` plus 3 s, and its best reported plan is then the result. A first
            plan that is still being checked by then is waited for.
        memory_limit: Megabytes for the process and its solver together.
        on_progress: Hears the best checked plan and bound so far.
        **changes: They replace fields of ``settings``, as in ``time_limit=5``.
    """
    require_memory_limit(memory_limit)
    instance, method, settings = resolve_arguments(instance, method, settings, changes)
    job = Job(
        pack(instance), pack(method), method.name, settings, memory_limit,
        in_sweep=False, seed=run_seed(),
    )  # fmt: skip
    with closing(Workers(settings.threads)) as workers:
        return workers.run(job, on_progress=on_progress).result
