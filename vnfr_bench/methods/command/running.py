"""One run of a program: its files, its keeper, and the result that it has earned."""

import os
import pickle
import signal
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from queue import Empty, SimpleQueue
from time import monotonic
from typing import IO, Any, NamedTuple, cast

from vnfr_bench.instances import write_atomically, write_instance
from vnfr_bench.methods.allowance import last_moment
from vnfr_bench.methods.audit import failed
from vnfr_bench.methods.command.answers import Answers
from vnfr_bench.methods.flat import FlatProblem
from vnfr_bench.methods.flat_file import flat_document, flat_text
from vnfr_bench.methods.progress import KEPT
from vnfr_bench.methods.seed import run_seed
from vnfr_bench.methods.stopwatch import Times, timed_as
from vnfr_bench.problem import InputError, Instance, Result, Settings

_POLL_S = 0.05
_FREE_CHECKING_S = 0.5
_CHECKING_SHARE = 0.05
"""Of the run, beyond what is free. More would take a busy machine's cores from the program."""
_LONGEST_FAULT = 300
_LONGEST_TAIL = 400

_Reports = SimpleQueue[tuple[str, Any]]


class Ending(NamedTuple):
    code: int | None
    """None if it was killed at the deadline."""
    cpu_s: float
    wall_s: float
    tail: bytes
    """Of its standard error."""


def run_program(
    command: list[str], instance: Instance, settings: Settings, on_start: Callable[[], None]
) -> Result:
    # A user's method is billed for all its reserves, whatever a baseline has paid for.
    flat = FlatProblem(instance, replace(settings, baseline=None))
    answers = Answers(flat)
    deadline_s = last_moment(settings.time_limit)
    with tempfile.TemporaryDirectory(prefix="vnfr_bench-", ignore_cleanup_errors=True) as folder:
        variables = _prepared(Path(folder).absolute(), flat)
        with _keeper([str(deadline_s), folder, *command], variables) as reports:
            ending = _follow(reports, answers, deadline_s, on_start)
    answers.check()
    timed_as(Times(ending.cpu_s, ending.wall_s))
    return _result(answers, ending, settings.time_limit)


def _prepared(folder: Path, flat: FlatProblem) -> dict[str, str]:
    """Write the program's files, and give the variables that it gets."""
    write_instance(flat.instance, folder / "instance.json")
    write_atomically(folder / "problem.json", flat_text(flat_document(flat)))
    return {
        "VNFR_INSTANCE": str(folder / "instance.json"),
        "VNFR_PROBLEM": str(folder / "problem.json"),
        "VNFR_PLAN": str(folder / "plan.json"),
        "VNFR_TIME_LIMIT": f"{flat.settings.time_limit:.15g}",
        "VNFR_SEED": str(run_seed()),
    }


@contextmanager
def _keeper(arguments: list[str], variables: Mapping[str, str]) -> Iterator[_Reports]:
    """In a session of its own, so that Ctrl-C reaches only us. Nothing runs after the block."""
    keeper = subprocess.Popen(
        [sys.executable, "-P", str(Path(__file__).with_name("keeper.py")), *arguments],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env={**os.environ, **variables},
        start_new_session=True,
    )
    try:
        reports: _Reports = SimpleQueue()
        threading.Thread(target=_listen, args=(keeper.stdout, reports), daemon=True).start()
        yield reports
    finally:
        cast(IO[bytes], keeper.stdin).close()
        keeper.wait()


def _listen(stream: IO[bytes], reports: _Reports) -> None:
    with stream, suppress(EOFError, pickle.UnpicklingError):
        while True:
            reports.put(pickle.load(stream))
    reports.put(("lost", None))


def _follow(
    reports: _Reports, answers: Answers, deadline_s: float, on_start: Callable[[], None]
) -> Ending:
    started = monotonic()
    while True:
        try:
            kind, content = reports.get(timeout=_POLL_S)
        except Empty:
            kind = "quiet"
            content = None
        if kind == "ended":
            return Ending(*content)
        if kind == "unstarted":
            raise InputError(
                f"the program cannot be started ({content}); it must be built for this machine, "
                "or be a script whose first line is #! and its interpreter"
            )
        if kind == "lost":
            raise InputError("the process that watched the program has died")
        if kind == "started":
            on_start()
        if kind == "plan" and content[0] <= deadline_s:
            answers.add(*content)
        if answers.busy_s <= _FREE_CHECKING_S + _CHECKING_SHARE * (monotonic() - started):
            answers.check()


def _result(answers: Answers, ending: Ending, time_limit: float) -> Result:
    last = answers.last
    notes = []
    if ending.code is None:
        notes.append(f"the program ignored time_limit ({time_limit:g} s) and was killed")
    elif ending.code:
        notes.append(f"the program crashed ({_cause(ending.code)})")
    if answers.fault:
        notes.append(f"the last VNFR_PLAN is not valid: {answers.fault[:_LONGEST_FAULT]}")
    elif last is None:
        notes.append("the program wrote nothing to VNFR_PLAN")
    if notes and (tail := " ".join(ending.tail.decode(errors="replace").split())):
        printable = "".join(filter(str.isprintable, tail))
        notes.append(f"its standard error ends: {printable[-_LONGEST_TAIL:]}")

    if last and last.has_plan and ending.code == 0:
        return replace(last, messages=tuple(notes))
    if last and last.has_plan:
        return replace(
            last,
            messages=("; ".join([*notes, KEPT]),),
            hit_limit=True,
            stopped_by="time_limit" if ending.code is None else None,
        )
    if answers.fault or ending.code or (last is None and ending.code == 0):
        return failed(*notes)
    return replace(last or Result("timeout"), messages=tuple(notes))


def _cause(code: int) -> str:
    return f"exit code {code}" if code > 0 else signal.strsignal(-code) or f"signal {-code}"
