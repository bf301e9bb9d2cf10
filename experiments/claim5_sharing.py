"""Claim 5, that sharing protection saves nothing until bandwidth (3) or function rate (6) binds.

Each instance is solved to optimality under each protection, with the paper's rules. Savings are
against dedicated, on the instances that are proved optimal under all three.
"""

import pandas as pd
from study import DENSITY, study_regimes

import vnfr_bench as vb

REGIMES = {  # sections, and what differs from Table 3
    "Table 3, 30 sections": (30, {}),
    "Table 3, 150 sections": (150, {}),
    "bandwidth 30-80": (30, {"bandwidth": (30, 80)}),
    "max_rate 25-50": (30, {"max_rate": (25, 50)}),
}
PROTECTIONS = ("dedicated", "scenario", "shared")


def solve_all(regime: str, family: str, seed: int) -> dict[str, object]:
    sections, ranges = REGIMES[regime]
    instance = vb.generate(seed=seed, density=DENSITY[family], sections=sections, ranges=ranges)
    row = {"regime": regime, "family": family, "seed": seed}
    for protection in PROTECTIONS:
        result = vb.solve(instance, rules="paper", protection=protection, explain=False)
        row |= {f"{protection}_status": result.status, protection: result.cost}
    return row


def summarise(runs: pd.DataFrame) -> pd.Series:
    proved = runs[(runs.filter(like="_status") == "optimal").all(axis=1)]
    needs_sharing = (runs.dedicated_status == "infeasible") & (runs.shared_status == "optimal")
    row = {"instances": len(runs), "proved": len(proved), "only_if_shared": needs_sharing.sum()}
    for protection in PROTECTIONS[1:]:
        saving = 100 * (1 - proved[protection] / proved.dedicated)
        row[f"{protection}_cheaper"] = vb.percent_interval((saving > 0).sum(), len(saving)).text(
            "%"
        )
        row[f"{protection}_saves"] = vb.mean_interval(saving).text("%")
    return pd.Series(row)


if __name__ == "__main__":
    study_regimes(__doc__, REGIMES, solve_all, summarise)
