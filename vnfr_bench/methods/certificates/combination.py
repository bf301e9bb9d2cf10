"""The cuts so far, and the LP over the purchases that finds their best sum."""

from dataclasses import dataclass
from math import inf
from statistics import median
from typing import Any

import numpy as np

from vnfr_bench.methods.certificates.checker import (
    DIGITS,
    ROUTING,
    Exact,
    Json,
    Proof,
    Row,
    Variable,
)
from vnfr_bench.milp.live import LiveLp
from vnfr_bench.routing import Floats, Ints

_DIGITS = 12
_ROUTING_UNITS = 1e4
"""The LP counts the cost of routes in units of which there are so many at most."""

Name = tuple[Any, ...]
"""Of a row, as a certificate's sums have it."""


@dataclass(frozen=True)
class Line:
    """A row as the LP has it: divided by its ``size``, and by the numbers of its ``columns``."""

    name: Name
    columns: Ints
    weights: Floats
    least: float
    size: float


class Combination:
    def __init__(self, proof: Proof) -> None:
        self.proof = proof
        self.recipes: list[Json] = []
        self.lines: list[Line] = []
        self.columns: dict[Variable, int] = {}
        self.point: Floats = np.empty(0)
        self.duals: Floats = np.empty(0)
        self.value = 0.0
        """These three are of the last LP that had a solution."""
        self._lp = LiveLp()
        self._money = median([cost for cost in proof.purchases["cost"] if cost] or [1])
        for resource, takers in proof.takers.items():
            if any(map(proof.most, takers)):
                self._add_row("site", resource)

    def add(self, recipe: Json) -> Line | None:
        """Have the checker derive a cut. None if it says nothing."""
        row, worth = self.proof.derive(recipe)
        if row.least <= 0:
            return None
        self.recipes.append(
            recipe | {"worth": short(worth, DIGITS["worth"] + 2), "least": short(row.least)}
        )
        self.proof.cuts.append(row)
        return self._add_row("cut", len(self.recipes) - 1)

    def solve(self) -> bool:
        """Say whether the cuts allow any purchases."""
        if not self.columns:
            return True
        if (vertex := self._lp.solve(inf)) is None:
            return False
        self.point = vertex.values
        self.duals = np.maximum(vertex.duals, 0) * self._money
        self.value = vertex.objective * self._money
        return True

    def bought(self) -> Floats:
        """The amount of each purchase, at the point."""
        amounts = np.zeros(len(self.proof.limits))
        for variable, amount in zip(self.columns, self.point.tolist(), strict=False):
            if variable != ROUTING and not variable[1]:
                amounts[variable[0]] = max(amount, 0)
        return amounts

    def binding(self) -> list[Row]:
        """The cuts that the last LP's value rests on."""
        return [self.proof.given(*name) for _, *name in self._terms() if name[0] == "cut"]

    def argument(self) -> tuple[list[Json], list[list[Any]], Exact]:
        """The cuts that are needed, numbered afresh; their sum; and its value."""
        terms = self._terms()
        needed = set(_cuts_in(terms))
        for number in reversed(range(len(self.recipes))):
            if number in needed:
                needed.update(_cuts_in(self.recipes[number].get("sum", [])))
        places = {number: place for place, number in enumerate(sorted(needed))}
        cuts = [
            recipe | {"sum": _renumbered(recipe["sum"], places)} if "sum" in recipe else recipe
            for recipe in map(self.recipes.__getitem__, places)
        ]
        return cuts, _renumbered(terms, places), self.proof.value(terms)

    def _terms(self) -> list[list[Any]]:
        return [
            [short(dual / line.size), *line.name]
            for dual, line in zip(self.duals.tolist(), self.lines, strict=False)
            if dual > 0
        ]

    def _add_row(self, *name: Any) -> Line:
        row = self.proof.given(*name)
        variables = [variable for variable in row.weights if self.proof.most(variable)]
        columns = np.array(list(map(self._column, variables)), np.int64)
        weights = np.array([float(row.weights[v]) * self._unit(v) for v in variables])
        size = float(np.abs(weights).max(initial=0) or abs(row.least) or 1)
        line = Line(name, columns, weights / size, float(row.least) / size, size)
        entries = np.zeros_like(columns), columns, line.weights
        self._lp.add_rows(np.array([line.least]), np.array([inf]), entries)
        self.lines.append(line)
        return line

    def _column(self, variable: Variable) -> int:
        """A new level comes with the rows that tie it to its purchase and its site."""
        if variable not in self.columns:
            self.columns[variable] = len(self.columns)
            unit = self._unit(variable)
            cost = float(self.proof.cost(variable)) * unit / self._money
            self._lp.add_columns(np.array([cost]), np.array([self.proof.most(variable) / unit]))
            purchase, level = variable
            if level:
                self._add_row("level", purchase, level)
            if level and self.proof.opening(purchase) is not None:
                self._add_row("opening", purchase, level)
        return self.columns[variable]

    def _unit(self, variable: Variable) -> float:
        return float(self.proof.most_routing) / _ROUTING_UNITS if variable == ROUTING else 1.0


def short(number: Exact | float, digits: int = _DIGITS) -> float:
    """With few enough digits for a file, and no point if it is whole."""
    rounded = float(f"{float(number):.{digits}g}")
    return int(rounded) if rounded.is_integer() and abs(rounded) < 10**digits else rounded


def _cuts_in(terms: list[list[Any]]) -> list[int]:
    return [term[2] for term in terms if term[1] == "cut"]


def _renumbered(terms: list[list[Any]], places: dict[int, int]) -> list[list[Any]]:
    return [[*term[:2], places[term[2]]] if term[1] == "cut" else term for term in terms]
