"""What ``task=solve`` and ``task=plan`` share: reading, a watched solve, and its account."""

from collections.abc import Callable
from dataclasses import replace
from math import isnan
from pathlib import Path

from vnfr_bench.cli.arguments.config import Config
from vnfr_bench.cli.terminal.describe import say_plan, size_of
from vnfr_bench.cli.terminal.printing import complain, say, say_some
from vnfr_bench.cli.terminal.steps import doing
from vnfr_bench.cli.terminal.verdict import (
    say_headroom,
    say_replay,
    say_scheme_advice,
    warn_of_outages,
)
from vnfr_bench.cli.terminal.watcher import Watcher, above_bound, loss_of
from vnfr_bench.harness import solve_isolated
from vnfr_bench.instances import Reading, inspect_instance
from vnfr_bench.instances.files.text import GUESSED
from vnfr_bench.instances.library.index import named_by
from vnfr_bench.instances.storage import is_verbatim
from vnfr_bench.instances.tables.reliability import CUTS, REPAIR
from vnfr_bench.methods.moves.scope import ran_out_of_moves, require_vacatable
from vnfr_bench.problem import Instance, Replay, Result, Settings
from vnfr_bench.problem.instance import require_sites
from vnfr_bench.problem.numbers import show
from vnfr_bench.report.plans.command_line import kept_keys
from vnfr_bench.report.plans.scheme_advice import SchemeAdvice

MOST_MESSAGES = 50
ONLY_BY_FAILURE = "max_backups is for scheme=failure; a fixed scheme has one backup a section"
_INTERRUPTED = "stopped by the user"
_MOST_CASES = 2
_NEARLY_ALL = 0.8


def read_input(config: Config) -> Reading:
    """Read ``instance=``, and say in brief what was assumed."""
    file = config.needed("instance")
    with doing(f"reading {file}"):
        reading = inspect_instance(file, config.keys.cuts_per_1000km, config.keys.repair_hours)
    if not is_verbatim(reading) and reading.assumptions:
        say(f"Assumed in reading {file}:")
        for assumed in reading.assumptions:
            if assumed.is_doubtful:
                continue
            cases = assumed.details
            which = "; ".join(cases) if len(cases) <= _MOST_CASES else f"{len(cases):,} cases"
            say(f"  {assumed.summary}" + f" ({which})" * bool(cases))
    elif any(GUESSED in assumed.summary for assumed in reading.assumptions):
        complain(f"warning: {file} is {GUESSED}")
    for doubt in reading.doubts:
        complain(f"warning: {doubt}")
    unread = [key for key in reading.settings if key not in (CUTS, REPAIR, *config.given)]
    if unread and config.keys.task in ("solve", "export") and not named_by(file):
        say(f"Only task=plan reads the sheet of settings; here, give {', '.join(unread)} yourself.")
    return reading


def require_answerable(instance: Instance, settings: Settings) -> None:
    """Hold the keys that speak of the instance against it, before any work."""
    require_sites(instance, "vacate", settings.vacate)
    if settings.years and not any(chain.yearly_growth for chain in instance.chains):
        complain(
            f"warning: years={show(settings.years)} has no effect, since no chain has a "
            "yearly_growth; growth= is one factor for all of them"
        )


def solve_watched(
    config: Config, instance: Instance, present: Callable[[Result, bool], int]
) -> int:
    """Solve, and give ``present`` the result and whether Ctrl-C ended the search."""
    require_answerable(instance, config.settings)
    require_vacatable(instance, config.settings)
    watcher = Watcher()
    try:
        with doing("solving"):
            result = solve_isolated(
                instance,
                config.one_method(),
                config.settings,
                memory_limit=config.memory_limit,
                on_progress=watcher,
            )
    except KeyboardInterrupt:
        if watcher.best is None or watcher.best.cost is None:
            raise KeyboardInterrupt("There was no plan yet, so nothing was written.") from None
        present(replace(watcher.best, messages=(_INTERRUPTED,)), True)
        raise KeyboardInterrupt("That is the best plan so far.") from None
    if (log := config.path("solver_log")) and not log.exists():
        complain(f"warning: {result.method} called no MILP solver, so {log} was not written")
    return present(result, False)


def say_result(
    config: Config,
    reading: Reading,
    result: Result,
    findings: Replay,
    scheme_advice: SchemeAdvice | None,
) -> None:
    instance = reading.instance
    settings = config.settings
    say(f"Instance: {size_of(instance, settings.scheme)}", _headline(result, settings))
    say_some(result.messages, MOST_MESSAGES)
    if result.cost is not None:
        if result.shortage == "shed" and result.loss:
            say(f"Left out: {loss_of(result)}")
        say_plan(instance, result.plan, settings, result.unmoved_cost)
        say_replay(reading, findings, settings)
        say_headroom(findings, settings.years)
        warn_of_outages(findings, settings)
    if result.diagnosis and result.diagnosis.unprotectable and settings.unprotectable == "fail":
        say("Cure: unprotectable=skip protects the other sections.")
        if settings.scheme == "function":
            say("Or try scheme=segment, whose backups need not avoid a bridge or a cut node.")
    if result.diagnosis and result.diagnosis.lacks:
        say("Or, with the capacity that there is, shortage=shed gives the plan that loses least.")
    say_scheme_advice(scheme_advice, result, config)
    if result.status == "timeout" and not ran_out_of_moves(result):
        say(f"No plan within {_allowance(result, settings)}; raise {result.limit}.")


def say_written(files: list[Path]) -> None:
    """Write files before printing anything, so that ``| head`` cannot lose one."""
    say(*(f"Wrote {path}" for path in files))


def variant(settings: Settings) -> str:
    keys = ["rules", "protection", "scheme"] + ["billing"] * (settings.billing != "route")
    words = [f"{key}={getattr(settings, key)}" for key in keys]
    return " ".join(words + kept_keys(settings))


def _allowance(result: Result, settings: Settings) -> str:
    """The limit that a run without a plan has used up."""
    if result.limit == "time_limit":
        return f"{show(settings.time_limit)} s"
    work = settings.patience if result.limit == "patience" else settings.work_limit
    return f"{result.limit}={show(work)}" if work else f"its {result.limit}"


def _ending(result: Result, settings: Settings) -> str | None:
    """What cut the run short, if anything did."""
    if result.stopped_by:
        return f"stopped by {result.limit or result.stopped_by}"
    if not result.hit_limit or result.status == "timeout":
        return None
    # No limit is named. A solver may stop a little before its time is up, but a crash can come at
    # any time, and then more time is no cure.
    has_used_its_time = result.wall_s >= _NEARLY_ALL * settings.time_limit
    return "stopped by time_limit" if has_used_its_time else "stopped early"


def _headline(result: Result, settings: Settings) -> str:
    status: str = result.status
    if result.status == "feasible" or (result.status == "partial" and result.gap):
        status += above_bound(result)
    if ending := _ending(result, settings):
        status += f", {ending}"
    cpu = "CPU time unknown" if isnan(result.cpu_s) else f"{result.cpu_s:.2f} s of CPU"
    return (
        f"Status: {status} (method={result.method} solver={settings.solver} "
        f"{variant(settings)}, {cpu})"
    )
