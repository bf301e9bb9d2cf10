"""Which mixed-integer roundings the LP's point breaks. The checker then derives them exactly."""

import numpy as np

from vnfr_bench.methods.certificates.combination import Combination, Line, short
from vnfr_bench.routing import Floats, Mask

LEAST_DEPTH = 1e-4
"""How far a cut must lie beyond the point to be worth having."""
_LEAST_REST = 1e-3
"""Of the divisor. A rounding with less would magnify the errors of the LP."""
_MOST_DIVISORS = 12
_MOST_ADDED = 40


def deepest_rounding(
    weights: Floats, least: float, point: Floats, is_whole: Mask
) -> tuple[float, float]:
    """How far the best of a row's roundings lies beyond the point, and its divisor."""
    used = np.unique(weights[is_whole & (point > 1e-6) & (weights > 1e-4 * least)])
    divisors = np.outer([1, 1 / 2, 1 / 3], used[-_MOST_DIVISORS:]).reshape(-1, 1)
    if not len(divisors):
        return 0.0, 0.0
    steps = np.ceil(least / divisors)
    rest = least - (steps - 1) * divisors
    whole, parts = np.divmod(weights, divisors)
    rounded = np.where(is_whole, rest * whole + np.minimum(parts, rest), np.maximum(weights, 0))
    lacking = (rest * steps).ravel() - rounded @ point
    norms = np.linalg.norm(rounded, axis=1)
    depths = np.divide(lacking, norms, np.zeros(len(norms)), where=norms > 0)
    depths[(rest < _LEAST_REST * divisors).ravel()] = 0
    best = int(depths.argmax())
    return depths.item(best), divisors.item(best)


def add_roundings(combination: Combination, lines: list[Line]) -> int:
    """The deepest roundings of these cuts. Say how many were added."""
    is_whole = np.array(list(map(combination.proof.is_whole, combination.columns)), bool)
    found = []
    for line in lines:
        point = combination.point[line.columns]
        depth, divisor = deepest_rounding(line.weights, line.least, point, is_whole[line.columns])
        if depth > LEAST_DEPTH:
            found.append((depth, line.name, short(divisor * line.size)))
    for _, name, divisor in sorted(found, reverse=True)[:_MOST_ADDED]:
        combination.add({"sum": [[1, *name]], "divisor": divisor})
    return min(len(found), _MOST_ADDED)


def round_while_it_helps(combination: Combination, rounds: int) -> bool:
    """Say whether the cuts still allow any purchases."""
    for _ in range(rounds):
        if not combination.solve():
            return False
        cuts = [line for line in combination.lines if line.name[0] == "cut"]
        if not add_roundings(combination, cuts):
            return True
    return combination.solve()
