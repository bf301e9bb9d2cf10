"""Claim 6, that dc is optimal whenever node capacities are not saturated.

Every node gets more slots than there are sections, so none can fill. Function types can then meet
only through opening costs and bandwidth. Two regimes make one of those matter more (with few
sections, more nodes are closed), and the last removes both, so that the claim must hold.
"""

import pandas as pd
from study import DENSITY, study_regimes

import vnfr_bench as vb

REGIMES = {  # sections, and what differs from Table 3 besides the slots
    "Table 3, 30 sections": (30, {}),
    "Table 3, 10 sections": (10, {}),
    "bandwidth 30-80": (30, {"bandwidth": (30, 80)}),
    "no opening cost, ample bandwidth": (30, {"opening_cost": 0, "bandwidth": 1200}),
}


def gap(regime: str, family: str, seed: int) -> dict[str, object]:
    sections, ranges = REGIMES[regime]
    ranges = ranges | {"slots": sections + 1}
    instance = vb.generate(seed=seed, density=DENSITY[family], sections=sections, ranges=ranges)
    heuristic, exact = (vb.solve(instance, method, rules="paper") for method in ("dc", "paths"))
    compared = (heuristic.status, exact.status) == ("feasible", "optimal")
    row = {"regime": regime, "family": family, "seed": seed, "dc": heuristic.status}
    return row | {"gap_pct": 100 * (heuristic.cost / exact.cost - 1) if compared else None}


def summarise(runs: pd.DataFrame) -> pd.Series:
    gaps = runs.gap_pct.dropna()
    return pd.Series(
        {
            "instances": len(runs),
            "compared": len(gaps),
            "dc_not_optimal": vb.percent_interval((gaps > 0).sum(), len(gaps)).text("%"),
            "mean_gap": vb.mean_interval(gaps).text("%"),
            "worst_gap_pct": gaps.max(),
        }
    )


if __name__ == "__main__":
    study_regimes(__doc__, REGIMES, gap, summarise)
