"""What survival costs: the optimum under strict rules beside the paper's, and their replays.

Optima tie, and tied plans can differ in survival: the share is that of the plan which paths finds.
"""

from pathlib import Path

import numpy as np
import pandas as pd
from study import DENSITY, options, publish_summary

import vnfr_bench as vb
from vnfr_bench.report import style
from vnfr_bench.report.statistics import mean_interval

REAL = ("sndlib/polska", "sndlib/nobel-germany", "sndlib/germany50", "topozoo/Geant2012")
FAMILIES = {
    **{name: vb.Family(density=density, sections=50) for name, density in DENSITY.items()},
    **{name.partition("/")[2]: vb.Family(topology=name, sections=50) for name in REAL},
}


def compare(network: str, seed: int) -> dict[str, object]:
    instance = vb.generate(FAMILIES[network], seed)
    row = {"network": network, "seed": seed}
    for rules in ("paper", "strict"):
        result = vb.solve(instance, rules=rules, explain=False)
        row[f"{rules}_status"] = result.status
        if result.status == "optimal":
            row[f"{rules}_cost"] = result.cost
            row[f"{rules}_survival_pct"] = 100 * vb.replay(instance, result.plan).survival
    return row


def summarise(runs: pd.DataFrame) -> pd.Series:
    runs = runs.dropna(subset="premium_pct")  # both optima are proved
    return pd.Series(
        {
            "instances": len(runs),
            "strict_costs_more": mean_interval(runs.premium_pct).text("%"),
            "paper_backups_survive": mean_interval(runs.paper_survival_pct).text("%"),
            "paper_plans_survive": (runs.paper_survival_pct == 100).sum(),
            "strict_plans_survive": (runs.strict_survival_pct == 100).sum(),
        }
    )


def draw(runs: pd.DataFrame, out: Path) -> None:
    with style.figure(7.0, 2.9) as figure:
        survival, premium = figure.subplots(1, 2, sharey=True)
        series = [
            (survival, "paper_survival_pct", style.ORANGE, "o", "paper rules"),
            (survival, "strict_survival_pct", style.BLUE, "s", "strict rules"),
            (premium, "premium_pct", style.INK, "D", "strict against paper"),
        ]
        networks = runs.groupby("network", sort=False)
        for axes, column, color, marker, label in series:
            for place, (_, values) in enumerate(networks[column]):
                heights = place + np.linspace(-0.2, 0.2, len(values))
                axes.plot(values, heights, ".", color=color, alpha=0.55, markersize=5, mew=0)
            means = networks[column].mean()
            axes.plot(means, range(len(means)), marker, color=color, mec="white", label=label, ms=7)
            axes.grid(axis="x")
        survival.set_yticks(range(len(means)), means.index)
        survival.invert_yaxis()
        survival.set_xlabel("Backups that survive every single failure (%)")
        premium.axvline(0, color=style.GREY, linewidth=0.8)
        premium.set_xlabel("Extra cost of the optimum (%)")
        figure.legend(loc="outside upper center", ncols=3, title="Means; a dot for each instance")
        style.save(figure, out / "survival_cost")


def main() -> None:
    parser = options(__doc__)
    parser.add_argument("--instances", type=int, default=20, help="for each network")
    arguments = parser.parse_args()
    seeds = range(arguments.instances)
    runs = pd.DataFrame(compare(network, seed) for network in FAMILIES for seed in seeds)
    runs["premium_pct"] = 100 * (runs.strict_cost / runs.paper_cost - 1)
    publish_summary(runs, ["network"], summarise, arguments.out)
    draw(runs.dropna(subset="premium_pct"), arguments.out)


if __name__ == "__main__":
    main()
