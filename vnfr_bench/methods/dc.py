"""``dc``: DC-VNFR, the paper's Algorithm 1, which solves one function type after another."""

from collections import defaultdict
from math import fsum

from vnfr_bench.methods.compact import arc_formulation
from vnfr_bench.methods.indexed import Indexed
from vnfr_bench.methods.ledger import Ledger
from vnfr_bench.methods.paths.decomposition.tidying import tidied
from vnfr_bench.milp import optimise
from vnfr_bench.problem import InputError, Instance, Result, Section, Settings


def dc(instance: Instance, settings: Settings) -> Result:
    if settings.budget is not None:
        raise InputError("dc cannot keep to a budget; use method=paths or method=ilp")
    indexed = Indexed(instance, settings)
    indexed = indexed.only(range(len(indexed.sections)))  # it has its own way to reject sections
    ledger = Ledger(indexed)
    rejected: list[tuple[Section, str]] = []
    hit_limit = False
    for type_, members in _busiest_first(indexed):
        compact = arc_formulation(ledger, members)
        solution = optimise(compact.model, settings)
        if solution.status == "timeout":
            return Result("timeout")
        if solution.status == "infeasible":
            kind = f"of type {type_}" if type_ else "without a function"
            reason = f"the sections {kind} have no solution together in what is left"
            rejected += ((indexed.sections[member], reason) for member in members)
            continue
        hit_limit |= solution.status == "stopped"
        for section, route in compact.routes(solution).items():
            ledger.add(section, route)
    return Result("feasible", tidied(ledger).plan(rejected), hit_limit=hit_limit)


def _busiest_first(indexed: Indexed) -> list[tuple[str, list[int]]]:
    """Each type with the sections that start with it, by decreasing traffic; ties go by id."""
    members = defaultdict(list)
    for index, section in enumerate(indexed.sections):
        members[section.type or ""].append(index)
    traffic = {t: fsum(indexed.sections[s].rate for s in group) for t, group in members.items()}
    return sorted(members.items(), key=lambda entry: (-traffic[entry[0]], entry[0]))
