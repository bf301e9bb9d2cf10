"""A model as plain lists, which solvers in this process take far faster than term by term."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import accumulate, chain, pairwise
from math import inf

import pulp

from vnfr_bench.milp.model import Model, Terms

SENSES = {pulp.LpConstraintLE: "L", pulp.LpConstraintEQ: "E", pulp.LpConstraintGE: "G"}


@dataclass(frozen=True)
class Arrays:
    """Every variable is at least 0. Row ``i`` has the entries from ``starts[i]`` on."""

    costs: list[float]
    upper: list[float]
    integer: list[bool]
    senses: list[str]
    limits: list[float]
    starts: list[int]
    columns: list[int]
    values: list[float]

    def rows(self) -> Iterator[tuple[list[int], list[float]]]:
        return ((self.columns[a:b], self.values[a:b]) for a, b in pairwise(self.starts))


def arrays_of(model: Model) -> Arrays:
    """The costs are those of the objective, as the solver is to see them."""
    column = {id(variable): index for index, variable in enumerate(model.costs)}
    return Arrays(
        costs=list(model.problem.objective.values()),
        upper=[inf if variable.upBound is None else variable.upBound for variable in model.costs],
        integer=[variable.cat == pulp.LpInteger for variable in model.costs],
        senses=[SENSES[row.sense] for row in model.rows],
        limits=[-row.constant for row in model.rows],
        starts=[0, *accumulate(len(row.expr) for row in model.rows)],
        columns=[column[id(variable)] for row in model.rows for variable in row.expr],
        values=list(chain.from_iterable(row.expr.values() for row in model.rows)),
    )


def by_variable(model: Model, values: Iterable[float]) -> Terms:
    return {variable: value for variable, value in zip(model.costs, values, strict=True) if value}
