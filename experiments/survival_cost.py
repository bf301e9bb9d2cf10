"""What survival costs: the paper's optimum beside those of strict rules and of segments.

Chains have three functions. Each plan is replayed, and judged by its chains that no single failure
takes down. Optima tie, and tied plans can differ in that: these are the ones that paths finds.
"""

from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from study import (
    BLUE,
    DENSITY,
    GREEN,
    GREY,
    ORANGE,
    options,
    parse,
    protectable,
    publish_figure,
    publish_summary,
)

import vnfr_bench as vb

REAL = ("sndlib/polska", "sndlib/nobel-germany", "sndlib/germany50", "topozoo/Geant2012")
NETWORKS = {
    **{name: {"density": density} for name, density in DENSITY.items()},
    **{name.partition("/")[2]: {"topology": name} for name in REAL},
}
VARIANTS = {  # settings, and the look in the figure
    "paper": ({"rules": "paper"}, ORANGE, "o", "paper rules"),
    "strict": ({}, BLUE, "s", "strict rules"),
    "segment": ({"scheme": "segment"}, GREEN, "D", "strict rules, segments"),
}


def compare(network: str, seed: int) -> dict[str, object]:
    drawn = vb.generate(seed=seed, chains=20, chain_length=3, **NETWORKS[network])
    instance = protectable(drawn, ["segment"])
    row = {"network": network, "seed": seed, "dropped": len(drawn.chains) - len(instance.chains)}
    for name, (settings, *_) in VARIANTS.items():
        result = vb.solve(instance, explain=False, **settings)
        row[f"{name}_status"] = result.status
        if result.status == "optimal":
            findings = vb.replay(instance, result.plan)
            row[f"{name}_cost"] = result.cost
            row[f"{name}_backups_pct"] = 100 * findings.survival
            row[f"{name}_chains_pct"] = 100 * findings.chain_survival
    return row


def proved(runs: pd.DataFrame) -> pd.DataFrame:
    return runs.dropna(subset=[f"{name}_cost" for name in VARIANTS])


def summarise(runs: pd.DataFrame) -> pd.Series:
    runs = proved(runs)
    row = {"instances": len(runs), "chains_dropped": runs.dropped.sum()}
    row["paper_backups_hold"] = vb.mean_interval(runs.paper_backups_pct).text("%")
    for name in VARIANTS:
        row[f"{name}_chains_survive"] = vb.mean_interval(runs[f"{name}_chains_pct"]).text("%")
        row[f"{name}_plans_survive"] = (runs[f"{name}_chains_pct"] == 100).sum()
    for name in list(VARIANTS)[1:]:
        row[f"{name}_costs_more"] = vb.mean_interval(runs[f"{name}_premium_pct"]).text("%")
    return pd.Series(row)


def draw(runs: pd.DataFrame, out: Path) -> None:
    figure = Figure((8, 3.7), layout="constrained")
    survival, premium = figure.subplots(1, 2, sharey=True)
    networks = runs.groupby("network", sort=False)
    for name, (_, color, marker, label) in VARIANTS.items():
        series = [(survival, f"{name}_chains_pct", label), (premium, f"{name}_premium_pct", "")]
        for axes, column, key in series[: 1 if name == "paper" else 2]:
            for place, (_, values) in enumerate(networks[column]):
                heights = place + np.linspace(-0.2, 0.2, len(values))
                axes.plot(values, heights, ".", color=color, alpha=0.55, markersize=5, mew=0)
            means = networks[column].mean()
            axes.plot(means, range(len(means)), marker, color=color, mec="white", label=key, ms=7)
    survival.set_yticks(range(len(means)), means.index)
    survival.invert_yaxis()
    survival.set_xlabel("Chains without an outage (%)")
    premium.axvline(0, color=GREY, linewidth=0.8)
    premium.set_xlabel("Cost above the paper's optimum (%)")
    figure.legend(loc="outside upper center", ncols=3, title="Means; a dot for each instance")
    publish_figure(figure, out)


def main() -> None:
    parser = options(__doc__)
    parser.add_argument("--instances", type=int, default=20, help="for each network")
    arguments = parse(parser, instances=1)
    seeds = range(arguments.instances)
    runs = pd.DataFrame(compare(network, seed) for network in NETWORKS for seed in seeds)
    for name in list(VARIANTS)[1:]:
        runs[f"{name}_premium_pct"] = 100 * (runs[f"{name}_cost"] / runs.paper_cost - 1)
    publish_summary(runs, ["network"], summarise, arguments.out)
    draw(proved(runs), arguments.out)


if __name__ == "__main__":
    main()
