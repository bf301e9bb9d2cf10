"""A model as MPS text. PuLP's general writer takes longer than building the model."""

from collections.abc import Iterator
from functools import cache
from itertools import groupby

import pulp

from vnfr_bench.milp.arrays import SENSES
from vnfr_bench.milp.model import Model

_MARKER = "    MARK      'MARKER'                 '{}'\n"


def mps_lines(model: Model) -> Iterator[str]:
    """Names have eight characters, so they fill the format's fixed fields without padding."""
    number = cache("{:.15g}".format)
    costs = model.problem.objective
    entries = {id(variable): [f"cost      {number(cost)}\n"] for variable, cost in costs.items()}
    yield "NAME          vnfr\nROWS\n N  cost\n"
    for row in model.rows:
        yield f" {SENSES[row.sense]}  {(name := row.name)}\n"
        for variable, coefficient in row.expr.items():
            entries[id(variable)].append(f"{name}  {number(coefficient)}\n")

    yield "COLUMNS\n"
    bounds = []
    for is_integer, variables in groupby(costs, lambda variable: variable.cat == pulp.LpInteger):
        yield _MARKER.format("INTORG") * is_integer
        for variable in variables:
            name = variable.name
            upper = variable.upBound
            start = f"    {name}  "
            yield start + start.join(entries[id(variable)])
            # Without an entry, an integer variable would be read as binary.
            bounds.append(f" UP BND       {name}  {number(1e30 if upper is None else upper)}\n")
        yield _MARKER.format("INTEND") * is_integer
    yield "RHS\n"
    yield from (f"    RHS       {row.name}  {number(-row.constant)}\n" for row in model.rows)
    yield "BOUNDS\n"
    yield from bounds
    yield "ENDATA\n"
