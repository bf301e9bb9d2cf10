"""Reading the folders. Each plan is checked and replayed; only its bounds are taken on trust."""

import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from vnfr_bench.instances import PlanFile, Reading, read_instance, read_plan
from vnfr_bench.instances.files.documents import read_document
from vnfr_bench.instances.files.text import naming
from vnfr_bench.methods.loss import loss_of
from vnfr_bench.problem import Check, InputError, Plan, Result, Settings
from vnfr_bench.problem.check import check_under
from vnfr_bench.problem.conditions import Conditions, projected
from vnfr_bench.problem.numbers import LARGEST, counted, proves, same_cost, show
from vnfr_bench.report.comparison.names import option_names, printable
from vnfr_bench.report.comparison.option import Option, Outcome
from vnfr_bench.report.page import PLAN_FILES
from vnfr_bench.report.plans.facts import Facts, gather

INSTANCE_FILE, PLAN_FILE = PLAN_FILES[:2]
_SETTINGS = (
    "scheme", "rules", "protection", "billing", "shortage", "budget", "growth", "max_utilisation",
    "max_backups", "years", "move_cost", "vacate",
)  # fmt: skip


def require_sources(folders: Sequence[Path]) -> None:
    if len(folders) < 2:
        given = f"only {folders[0]} is given" if folders else "none is given"
        raise InputError(
            f"a comparison needs two folders of task=plan or more, and {given}; "
            "name another, as in 'sources=[A,B]'"
        )
    for folder in folders:
        _require_plan_folder(folder)


def read_options(folders: Sequence[Path]) -> list[Option]:
    return list(map(_read_option, option_names(folders), folders))


def _require_plan_folder(folder: Path) -> None:
    if not os.path.isdir(folder):  # noqa: PTH112 (never raises)
        exists = os.path.exists(folder)  # noqa: PTH110
        fault = "this is no folder" if exists else "no such folder"
        raise InputError(f"{folder}: {fault}; name a folder that task=plan has written")
    for name in (INSTANCE_FILE, PLAN_FILE):
        if not os.path.isfile(folder / name):  # noqa: PTH113
            raise InputError(f"{folder} has no {name}; name a folder that task=plan has written")


def _read_option(name: str, folder: Path) -> Option:
    with _advising_a_new_run(folder):
        instance = read_instance(folder / INSTANCE_FILE)
        stored = read_plan(folder / PLAN_FILE)
        with naming(folder / PLAN_FILE):
            document, _ = read_document(folder / PLAN_FILE)
            settings = _settings_of(stored)
        option = Option(name, printable(folder), instance, settings, stored.status or "", None)
        if not stored.has_plan:
            return option
        with naming(folder):
            return _with_outcome(option, stored, document)


@contextmanager
def _advising_a_new_run(folder: Path) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        fault = " ".join(str(error).splitlines()).removesuffix(".")
        raise InputError(f"{fault}; run task=plan again with out={folder}") from None


def _settings_of(stored: PlanFile) -> Settings:
    """The defaults apply where the file is silent."""
    stated = {key: getattr(stored, key) for key in _SETTINGS}
    return Settings(**{key: value for key, value in stated.items() if value is not None})


def _with_outcome(option: Option, stored: PlanFile, document: Mapping[str, Any]) -> Option:
    plan = stored.plan
    found = check_under(option.instance, plan, option.settings)
    if found.violations or found.cost is None:
        raise InputError(f"{PLAN_FILE} is not valid for {INSTANCE_FILE} ({found.violations[0]})")

    cost_bound = _bound(document, "bound")
    loss_bound = _bound(document, "loss_bound")
    warnings = []
    if doubt := _doubt(stored, found, found.cost.total, cost_bound):
        warnings.append(f"{option.name}: {PLAN_FILE} {doubt}, so its bounds are not used")
        cost_bound = loss_bound = None

    facts = _replayed(option, plan)
    outcome = Outcome(
        plan,
        facts.instance,
        facts.moves,
        found.cost,
        found.billed,
        facts.findings,
        facts.events,
        facts.detours,
        _cost_gap(found.cost.total, cost_bound),
        _loss_gap(option, plan, loss_bound),
    )
    return replace(option, outcome=outcome, warnings=tuple(warnings))


def _replayed(option: Option, plan: Plan) -> Facts:
    asked = {key: getattr(option.settings, key) for key in _SETTINGS if key != "scheme"}
    return gather(Reading(option.instance), Result("feasible", plan, **asked))


def _bound(document: Mapping[str, Any], key: str) -> float | None:
    """Anything but an amount counts as no bound."""
    value = document.get(key)
    if isinstance(value, bool) or not isinstance(value, int | float):
        return None
    return value if 0 <= value <= LARGEST else None


def _doubt(stored: PlanFile, found: Check, cost: float, bound: float | None) -> str | None:
    """A sign that one of the two files has changed since the run."""
    if stored.cost is not None and not same_cost(stored.cost, cost):
        return f"states a cost of {show(stored.cost)} for a plan that costs {show(cost)}"
    if bound is not None and bound > cost and not same_cost(bound, cost):
        return f"states a bound of {show(bound)} for a plan that costs {show(cost)}"
    if unmentioned := set(found.unprotected) - stored.plan.rejected_keys:
        return f"says nothing of {counted(len(unmentioned), 'backup')} that its instance calls for"
    return None


def _cost_gap(cost: float, bound: float | None) -> float | None:
    if proves(bound or 0.0, cost):
        return 0.0
    return None if bound is None else cost - bound


def _loss_gap(option: Option, plan: Plan, bound: float | None) -> float:
    """The bound is on the loss of the sections that are left out, and not on the replay's."""
    if option.settings.shortage != "shed" or not plan.rejected:
        return 0.0
    instance = projected(option.instance, plan, Conditions.of(option.settings))
    rejected = plan.rejected_keys
    sections = instance.sections_under(plan.scheme)
    loss = loss_of(instance, (section for section in sections if section.key in rejected))
    if bound is None or (bound > loss and not same_cost(bound, loss)):
        return loss
    return 0.0 if proves(bound, loss) else loss - bound
