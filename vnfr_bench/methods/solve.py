"""The one way in to every method: it times the run, checks the answer and explains a failure."""

import sys
import warnings
from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import replace
from importlib import import_module
from typing import Any

from vnfr_bench.instances import Benchmark
from vnfr_bench.methods.arguments import AnySettings, resolve_arguments
from vnfr_bench.methods.audit import audit, better, failed
from vnfr_bench.methods.catalogue import (
    METHODS,
    Method,
    is_built_in,
    load_built_ins,
)
from vnfr_bench.methods.moves.scope import cannot_move, may_move, require_vacatable, unused_choices
from vnfr_bench.methods.posing import Posed, pose
from vnfr_bench.methods.progress import listening
from vnfr_bench.methods.seed import seeded
from vnfr_bench.methods.stopwatch import timing
from vnfr_bench.problem import Diagnosis, InputError, Instance, Plan, Result, Settings
from vnfr_bench.problem.numbers import SMALLEST, tidy_bound


def solve(
    instance: Instance | Benchmark,
    method: str | Method | AnySettings = "paths",
    settings: AnySettings | None = None,
    *,
    explain: bool = True,
    on_progress: Callable[[Result], None] | None = None,
    **changes: Any,
) -> Result:
    """Run a method, and check its answer.

    Whatever goes wrong inside a method gives the status ``error``. HiGHS and a user's method run in
    this process, where nothing can stop them if they overrun ``time_limit``; ``solve_isolated``
    can.

    Args:
        instance: The network and its chains, or a ``Benchmark``, which brings its own settings.
        method: ``paths``, ``ilp``, ``dc``, or one of your own. ``paths[lns=false]`` sets a
            parameter, and ``command:PROGRAM`` runs a program. Settings in this place are taken
            as the settings, for ``paths``.
        settings: By default, ``Settings()``. A dict of its keywords will do. On a ``Benchmark``,
            only the fields that are not at their defaults replace its own.
        explain: Whether the ``messages`` of an infeasible instance give the cause, which is sought
            after the clock stops.
        on_progress: Hears what ``paths``, or a method that calls ``report_progress``, would return
            if it were stopped: its best checked plan and its bound, or ``timeout`` while it has no
            plan.
        **changes: They replace fields of ``settings``, as in ``rules="paper"``.
    """
    instance, method, settings = resolve_arguments(instance, method, settings, changes)
    require_vacatable(instance, settings)
    posed = unmoved = pose(instance, settings, knows_reserves=method.stem in METHODS)
    if moves_chains := may_move(instance, settings):  # the method poses a problem for each choice
        paid = unmoved.carried.paid if unmoved.carried else None
        posed = Posed(instance, settings, instance, settings, paid=paid)
    remarks = tuple(unused_choices(instance, settings))

    def labelled(result: Result) -> Result:
        result = posed.as_asked(result)
        plan = replace(result.plan, scheme=settings.scheme)
        return replace(
            result,
            plan=plan,
            bound=tidy_bound(result.bound, result.cost),
            loss_bound=tidy_bound(result.loss_bound, result.loss),
            messages=(*result.messages, *remarks),
            method=method.name,
            rules=settings.rules,
            protection=settings.protection,
            billing=settings.billing,
            shortage=settings.shortage,
            budget=settings.budget,
            growth=settings.growth,
            max_utilisation=settings.max_utilisation,
            max_backups=settings.backup_limit,
            baseline=settings.baseline if isinstance(settings.baseline, Plan) else None,
            years=settings.years,
            move_cost=settings.move_cost,
            vacate=settings.vacate,
        )

    if moves_chains and method.stem != "paths":
        return labelled(failed(cannot_move(method.name)))
    if posed.obstacles:
        diagnosis = Diagnosis(stage="budget" if posed.is_beyond_budget else "traffic")
        return labelled(Result("infeasible", messages=posed.obstacles, diagnosis=diagnosis))

    def listener(so_far: Result) -> None:
        """A plan may still be over a budget that a baseline's routes have partly spent."""
        if on_progress and (whole := labelled(so_far)).status != "error":
            on_progress(whole)

    with nullcontext() if settings.seed is None else seeded(settings.seed):
        result = _run(method, posed, on_progress and listener)
    if explain and result.status == "infeasible" and not unmoved.obstacles:
        from vnfr_bench.methods.diagnosis import diagnose

        diagnosis, lines = diagnose(unmoved.instance, unmoved.settings)
        result = replace(result, messages=(*result.messages, *lines), diagnosis=diagnosis)
    return labelled(result)


def require_solvable(instance: Instance, settings: Settings) -> None:
    """For the built-in methods. What stops them here is bad input, and not a failed run."""
    from vnfr_bench.milp import solver_version

    solver_version(settings)
    amounts = {
        "rate": [*(c.rate for c in instance.chains), *(f.max_rate for f in instance.functions)],
        "unit_cost": [arc.unit_cost for arc in instance.arcs],
        "opening_cost": [node.opening_cost for node in instance.nodes],
        "install_cost": [f.cost_at(node) for f in instance.functions for node in instance.node],
        "bandwidth of a module": [upgrade.bandwidth for upgrade in instance.upgrades],
        "cost of a module": [upgrade.cost for upgrade in instance.upgrades],
    }
    for name, figures in amounts.items():
        if (least := min(filter(None, figures), default=1)) < SMALLEST:
            raise InputError(
                f"a {name} of {least:g} cannot be solved for reliably; "
                f"choose a unit in which none is below {SMALLEST:g}"
            )


def _run(method: Method, posed: Posed, on_progress: Callable[[Result], None] | None) -> Result:
    from vnfr_bench.methods.kernels.use import is_finished_by_kernels, load_kernels
    from vnfr_bench.milp import OutOfTime, SolverError, load_solver

    instance = posed.instance
    settings = posed.settings
    paid = posed.paid
    load_built_ins()
    load_solver(settings)
    if method.stem == "paths" or (method.name in METHODS and is_finished_by_kernels(settings)):
        load_kernels(instance, settings, may_move(instance, settings))
    if settings.scheme != "function":
        import_module("vnfr_bench.problem.fatal")  # imports are not timed
    if is_built_in(method):
        require_solvable(instance, settings)
    if sys.platform == "win32" and settings.solver == "cbc":
        warnings.warn("Windows hides CBC's CPU time; use solver=highs to time runs", stacklevel=3)

    answer: object
    so_far = Result("timeout")

    def hear(report: Result) -> None:
        nonlocal so_far
        checked = audit(instance, settings, report, paid)
        if checked.status == "error":
            if not is_built_in(method):  # theirs are judged at the end, like any answer
                raise InputError(f"reported as progress: {checked.messages[0]}")
        elif on_progress:
            so_far = better(so_far, checked)
            on_progress(replace(so_far, **stopwatch.read()._asdict()))

    try:
        with timing() as stopwatch, listening(on_progress and hear):
            answer = method.function(instance, settings)
    except OutOfTime:
        answer = Result("timeout")
    except (SolverError, InputError) as error:
        answer = failed(str(error))
    except MemoryError:
        answer = failed("the run ran out of memory")
    except Exception as error:
        answer = failed(f"{type(error).__name__}: {error}")
    cpu, wall = stopwatch.read()
    try:
        result = audit(instance, settings, answer, paid)
    except (AttributeError, TypeError, ValueError) as error:  # wrong types within the answer
        result = failed(f"malformed answer: {error}")
    is_late = wall > settings.time_limit and not is_built_in(method)  # those say so
    return replace(result, cpu_s=cpu, wall_s=wall, hit_limit=result.hit_limit or is_late)
