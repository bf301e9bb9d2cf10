"""The plans that ``start`` and ``baseline`` name, read from their files."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from vnfr_bench.instances import PlanFile, read_instance, read_plan
from vnfr_bench.problem import InputError, Plan, Scheme, Settings, check
from vnfr_bench.problem.baseline import reserves_of
from vnfr_bench.problem.conditions import Conditions, projected
from vnfr_bench.problem.numbers import same_cost
from vnfr_bench.problem.plan import Basis

_PLAN_FILE = "plan.json"
_INSTANCE_FILE = "instance.json"
"""What ``task=plan`` calls them."""


def with_plans_read(settings: Settings) -> Settings:
    """The settings, with a ``Plan`` in place of any file that ``start`` or ``baseline`` names."""
    if settings.start is not None:
        settings = replace(settings, start=start_plan(settings.start, settings.scheme))
    if settings.baseline is not None and not isinstance(settings.baseline, Plan):
        settings = replace(settings, baseline=_baseline(settings.baseline))
    return settings


def start_plan(start: Plan | str | Path, scheme: Scheme) -> Plan:
    """The plan that ``start`` is or names, which must be for that scheme."""
    place = "start" if isinstance(start, Plan) else f"start={start}"
    plan = start if isinstance(start, Plan) else _read("start", start)[1].plan
    if plan.scheme != scheme:
        raise InputError(
            f"{place} is a plan for scheme={plan.scheme}, and this run has "
            f"scheme={scheme}; set scheme={plan.scheme}, or leave out start"
        )
    return plan


def _baseline(given: object) -> Plan:
    path, stored = _read("baseline", given)
    if not stored.has_plan:
        raise InputError(f"baseline={path} holds no plan: its status is {stored.status}")
    if stored.plan.basis is None:
        return replace(stored.plan, basis=_basis_beside(path, stored))
    return stored.plan


def _basis_beside(path: Path, stored: PlanFile) -> Basis | None:
    """A file that lists no reserves may have the instance that it was made for beside it."""
    if stored.cost is None:
        return None
    traffic = Conditions(stored.growth or 1, years=stored.years or 0)
    with suppress(InputError):
        instance = read_instance(path.with_name(_INSTANCE_FILE))
        found = check(
            instance,
            stored.plan,
            stored.rules or "strict",
            stored.protection,
            billing=stored.billing,
            growth=traffic.growth,
            years=traffic.years,
            move_cost=stored.move_cost,
            vacate=stored.vacate or (),
        )
        if found.cost and same_cost(found.cost.total, stored.cost):
            grown = projected(instance, Plan(), traffic)
            return Basis(reserves_of(grown, stored.plan, found.billed))
    return None


def _read(key: str, given: object) -> tuple[Path, PlanFile]:
    if not isinstance(given, str | Path):
        cure = "; give its .plan" if isinstance(getattr(given, "plan", None), Plan) else ""
        raise InputError(f"{key} must be a Plan or a plan's file, not {type(given).__name__}{cure}")
    path = Path(given)
    with suppress(OSError):  # reading it will say what is wrong with the name
        if path.is_dir():
            path /= _PLAN_FILE
    try:
        return path, read_plan(path)
    except InputError as error:
        raise InputError(f"{key}={error}") from None
