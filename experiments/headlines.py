"""Redraw the stored reports from their records, and print the README's figures. It solves nothing.

Each figure is printed in the words that the README uses, and a test looks for them there.
"""

import argparse
from collections.abc import Iterator
from pathlib import Path

import pandas as pd
from reproduce import SWEEPS

import vnfr_bench as vb

REFERENCE = Path(__file__).parents[1] / "results" / "reference"


def paper(results: Path) -> Iterator[str]:
    runs = vb.load_runs(results)
    finished = runs[runs.sweep.isin(SWEEPS) & runs.status.isin(["optimal", "feasible"])]
    finished = finished[~finished.hit_limit]
    times = finished.pivot_table("cpu_s", ["sweep", "instance"], "method")[["ilp", "dc"]].dropna()
    yield f"{vb.geometric_mean_interval(times.ilp / times.dc).value:.1f} times as fast"

    optimal = pd.read_csv(results / "tables" / "optimal_survival.csv")
    yield f"{_span(optimal[optimal.method == 'ilp'].chain_survival_pct)} of chains"
    longer = pd.read_csv(results / "studies" / "survival_cost_runs.csv")
    yield f"{_span(longer.groupby('network').paper_chains_pct.mean())} do"


def real_networks(results: Path) -> Iterator[str]:
    summary = pd.read_csv(results / "studies" / "real_networks_summary.csv")
    sndlib = summary[summary.source == "sndlib"].set_index("scheme")
    fixed = sndlib.drop("failure")
    yield f"covers {sndlib.protected_pct['failure']:.4g}% of the pairs"
    yield f"Fixed backups cover {_span(fixed.protected_pct)}"
    yield f"at least {fixed.median_least_ratio.min():.1f} times as much"
    yield f"a median of {sndlib.median_gap_pct['failure']:.0f}%"


def library(results: Path) -> Iterator[str]:
    tables = results / "benchmark" / "tables"
    race = pd.read_csv(tables / "strongest_peer.csv").set_index("method").loc["paths"]
    yield f"{race.speedup:.0f} times as fast as the faster of `ilp` and `dc`"
    overview = pd.read_csv(tables / "overview.csv").set_index("method")
    plans = overview.plans
    yield f"a full plan for {plans['paths']} of {overview.runs['paths']} instances"
    yield f"`ilp` has {plans['ilp']} and `dc` has {plans['dc']}"


def near_optimality(results: Path) -> Iterator[str]:
    runs = pd.read_csv(results / "studies" / "near_optimal.csv")
    fresh = runs[runs.instance.str.startswith("fresh-") & (runs.method == "paths")]
    modules = fresh[fresh.group == "modules"]
    proved = modules[modules.status == "optimal"]
    yield f"{len(proved)} of {len(modules)} fresh instances"
    yield f"{(proved.wall_s <= 10).sum()} of them within 10 s"
    reserve = fresh[fresh.group == "reserve"]
    is_largest = reserve.instance.str.startswith("fresh-320-")
    yield f"up to {reserve.gap_pct[~is_largest].max():.1f}% for 160 chains or fewer"
    yield f"{reserve.gap_pct[is_largest].max():.0f}% for 320"


def runbooks(results: Path) -> Iterator[str]:
    limits = pd.read_csv(results / "studies" / "runbooks_limits.csv")
    yield f"at most {limits[limits.max_backups == '3'].over_best_pct.max():.1f}% more"
    edits = pd.read_csv(results / "studies" / "runbooks_revisions.csv").set_index("edit")
    yield f"{edits.median_pct['10% more']:.1f}% of the other chains' rows"
    yield f"{edits.worst_pct['10% more']:.1f}% at worst"


def moves(results: Path) -> Iterator[str]:
    runs = pd.read_csv(results / "studies" / "claim10_moves_runs.csv")
    paying = runs[runs.unmoved > 0]
    saving = 100 * (1 - paying.moved / paying.unmoved)
    yield f"On {len(paying)} small instances"
    yield f"a mean of {saving.mean():.1f}%"
    yield f"nothing on {(saving <= 1e-6).sum()} of them"


def headlines(results: Path) -> Iterator[str]:
    for topic in (paper, real_networks, library, near_optimality, runbooks, moves):
        yield from topic(results)


def _span(percents: pd.Series) -> str:
    return f"{percents.min():.0f}% to {percents.max():.0f}%"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--results", type=Path, default=REFERENCE)
    results = parser.parse_args().results
    for folder in (results, results / "benchmark"):
        vb.write_report(folder)
    print(*headlines(results), sep="\n")


if __name__ == "__main__":
    main()
