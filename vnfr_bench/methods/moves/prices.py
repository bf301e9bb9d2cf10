"""What it would cost one chain to use each resource in each state.

There are two terms. Load beyond a limit pays a fine. A reserve costs a soft maximum over the
states, so that it pays to unload a state which is only one of several near the peak.
"""

from dataclasses import dataclass

import numpy as np

from vnfr_bench.methods.moves.network import Network
from vnfr_bench.routing import Floats, Ints, Mask

_LARGEST_EXPONENT = 600
_TINY = 1e-300
_HOP = 1e-5
"""Of the typical fine for a typical chain. It keeps walks short, and chains where they are."""


@dataclass
class Pressure:
    """The limits on load that a negotiation aims at, and the penalties that enforce them."""

    limits: Floats
    fines: Floats
    """For each unit of traffic beyond them. Both are by state and resource."""
    metered: Ints
    """The arcs that have a price."""
    softness: float
    """Of the maximum, as an amount of traffic."""
    typical_cost: float


class Prices:
    """``load`` is without the chain, and ``before`` is that of the metered arcs with it."""

    def __init__(
        self, network: Network, pressure: Pressure, load: Floats, before: Floats, rate: float
    ) -> None:
        self._metered = metered = pressure.metered
        self._rate = rate
        self._softness = softness = max(pressure.softness, 4 * rate / _LARGEST_EXPONENT)
        self._unit_cost = network.unit_cost[metered]
        self._hop = _HOP * pressure.typical_cost
        self.reluctance = 20 * self._hop
        """A move must gain this much more than its price."""
        self._fines = pressure.fines * np.clip(load + rate - pressure.limits, 0, rate)

        self._extra = load[:, metered] - network.unbilled[metered]
        extra_before = before - network.unbilled[metered]
        top = extra_before.max(axis=0, initial=0)
        self._floor = np.exp(-top / softness)
        self._weights = np.exp((self._extra - top) / softness)
        # The chain's other backups are taken to stay, so that they share what they reserve.
        weights_before = np.exp((extra_before - top) / softness)
        others = np.maximum(weights_before.sum(axis=0) - weights_before, _TINY) + self._floor
        rise = (others + self._weights * np.exp(rate / softness)) / (others + self._weights)

        self.of_states: Floats = self._fines + self._hop
        """To use a resource once, in one state alone."""
        self.of_states[:, metered] += self._unit_cost * softness * np.log(rise)

    def of_nominal(self, rng: np.random.Generator) -> Floats:
        """To use a resource once in every state, with noise, so that searches differ."""
        prices = self._fines.sum(axis=0) + self._hop
        peak = self._extra.max(axis=0)
        prices[self._metered] += self._unit_cost * np.clip(peak + self._rate, 0, self._rate)
        return np.asarray(prices * rng.lognormal(0, rng.uniform(0, 1.5), len(prices)))

    def of_placements(self, uses: Floats, stays: Mask, switches: Mask, backup: Ints) -> Floats:
        """For each walk as the nominal one, with each state's ``backup`` where it ``switches``.

        The first three have a row for each walk.
        """
        fines = uses @ self._fines.T
        of_backups = fines[backup, np.arange(len(backup))]
        totals = (fines * stays).sum(axis=1) + switches @ of_backups + self._hop * uses.sum(axis=1)

        exponents = uses[:, self._metered] * self._rate / self._softness
        factors = np.exp(np.minimum(exponents, _LARGEST_EXPONENT))
        sums = (stays @ self._weights) * factors + switches @ (self._weights * factors[backup])
        peaks = self._softness * np.log(sums + self._floor + _TINY)
        return np.asarray(totals + peaks @ self._unit_cost)
