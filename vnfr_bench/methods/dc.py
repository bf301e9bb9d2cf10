"""``dc``: DC-VNFR, the paper's Algorithm 1, which solves one function type after another."""

from collections import defaultdict
from math import fsum
from time import monotonic

from vnfr_bench.methods.compact import arc_formulation
from vnfr_bench.methods.flat import FlatProblem
from vnfr_bench.methods.ledger import Ledger
from vnfr_bench.methods.runbook.finishing import finished
from vnfr_bench.milp import Model, optimise
from vnfr_bench.problem import InputError, Instance, Result, Settings
from vnfr_bench.problem.reasons import Reason
from vnfr_bench.problem.result import Stop


def dc(instance: Instance, settings: Settings) -> Result:
    if settings.budget is not None:
        raise InputError("dc cannot keep to a budget; use method=paths or method=ilp")
    deadline = monotonic() + settings.time_limit
    flat = FlatProblem(instance, settings)
    flat = flat.only(range(len(flat.sections)))  # it has its own way to reject sections
    ledger = Ledger(flat)
    rejected: dict[int, Reason] = {}
    hit_limit = False
    for type_, members in _busiest_first(flat):
        compact = arc_formulation(ledger, members, Model(deadline))
        solution = optimise(compact.model, settings)
        if solution.status == "timeout":
            return Result("timeout", stopped_by="time_limit")
        if solution.status == "infeasible":
            reason = Reason("type", (type_,) if type_ else ())
            rejected |= dict.fromkeys(members, reason)
            continue
        hit_limit |= solution.status == "stopped"
        for section, route in compact.routes(solution).items():
            ledger.add(section, route)
    found = ledger.as_candidate()
    plan = finished(flat, found, rejected)
    stopped_by: Stop | None = "time_limit" if hit_limit else None
    return Result("feasible", plan, hit_limit=hit_limit, stopped_by=stopped_by)


def _busiest_first(flat: FlatProblem) -> list[tuple[str, list[int]]]:
    """Each type with the sections that start with it, by decreasing traffic; ties go by id."""
    members = defaultdict(list)
    for index, section in enumerate(flat.sections):
        members[section.type or ""].append(index)
    traffic = {t: fsum(flat.sections[s].rate for s in group) for t, group in members.items()}
    return sorted(members.items(), key=lambda entry: (-traffic[entry[0]], entry[0]))
