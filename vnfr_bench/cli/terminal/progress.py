"""How far a sweep has come: a bar on a terminal, and an occasional line in a log."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import timedelta

import rich.console
import rich.progress

from vnfr_bench.cli.terminal.printing import complain, say
from vnfr_bench.harness import Progress
from vnfr_bench.problem.numbers import counted

_LOG_EVERY_S = 20.0


@contextmanager
def showing_progress(name: str) -> Iterator[Callable[[Progress], None]]:
    console = rich.console.Console(stderr=True)
    bar = rich.progress.Progress(
        rich.progress.BarColumn(),
        rich.progress.TextColumn("{task.description}", markup=False),
        rich.progress.TimeElapsedColumn(),
        console=console,
        transient=True,
        refresh_per_second=2,
        disable=not console.is_terminal,
    )
    task = bar.add_task("drawing the instances", total=None)
    started = logged = time.monotonic()
    failing: set[str] = set()

    def update(progress: Progress) -> None:
        nonlocal started, logged
        missing = progress.total - progress.reused
        now = time.monotonic()
        text = f"{progress.done}/{missing} runs"
        if not progress.done:
            started = logged = now
            say(*progress.notes)
            todo = f"{missing} to do" if missing else "nothing to do"
            say(
                f"{name}: {counted(progress.total, 'run')}, "
                f"{progress.reused} already stored, {todo}"
            )
        else:
            left = (now - started) / progress.done * (missing - progress.done)
            text += f", about {timedelta(seconds=round(left))} left"
        if (run := progress.latest) and run.status == "error" and run.method not in failing:
            failing.add(run.method)  # a long sweep should not keep its first error until the end
            complain(f"warning: {run.label}: {run.message}")
        bar.update(task, description=text, completed=progress.done, total=missing)
        if bar.disable and now - logged > _LOG_EVERY_S:
            logged = now
            complain(f"{name}: {text}")

    with bar:
        yield update
