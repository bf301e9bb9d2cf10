"""What the studies share: their options, where they write, and how."""

import argparse
import sys
import time
from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd
from matplotlib import rc_context
from matplotlib.figure import Figure

import vnfr_bench as vb

DATA = Path(__file__).parents[1] / "tests" / "data"
BLUE = "#0072B2"
ORANGE = "#E69F00"
GREEN = "#009E73"
INK = "#1A1A1A"
GREY = "#666666"
DENSITY = {"typeA": 0.2, "typeB": 0.8}
OPERATOR = vb.Family(
    "operator",
    topology="sndlib/germany50",
    sites=5,
    function_types=("firewall", "nat", "dpi", "ids", "proxy", "optimizer"),
    chain_length=(3, 5),
    ranges={"opening_cost": (1000, 3000), "install_cost": (100, 400)},
)
"""As in conf/family/operator.yaml."""


def protectable(instance: vb.Instance, schemes: Iterable[str]) -> vb.Instance:
    """Without the chains of which some section cannot be protected even alone."""
    lost = {r.chain for scheme in schemes for r in vb.unprotectable(instance, scheme=scheme)}
    return replace(instance, chains=[chain for chain in instance.chains if chain.id not in lost])


def timed(function: Callable[..., Any], *arguments: Any, **keywords: Any) -> tuple[Any, float]:
    """The function's result, and the CPU time that it took."""
    start = time.process_time()
    return function(*arguments, **keywords), time.process_time() - start


def options(description: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--out", type=Path, default=Path("results/local/studies"))
    parser.add_argument("--quick", action="store_true", help="only show that it runs")
    return parser


def parse(parser: argparse.ArgumentParser, **quick: object) -> argparse.Namespace:
    """``quick`` are the defaults under ``--quick``."""
    if parser.parse_args().quick:
        parser.set_defaults(**quick)
    return parser.parse_args()


def publish(table: pd.DataFrame, out: Path, part: str = "", show: bool = True) -> None:
    """Write a table as CSV, named after the script that is running, and print it."""
    out.mkdir(parents=True, exist_ok=True)
    name = "_".join(filter(None, (Path(sys.argv[0]).stem, part)))
    table.round(4).to_csv(out / f"{name}.csv", index=False)
    if show:
        print(table.round(3).to_string(index=False, na_rep="", max_colwidth=90), end="\n\n")


def publish_figure(figure: Figure, out: Path) -> None:
    for axes in figure.axes:
        axes.spines[["top", "right"]].set_visible(False)
        axes.grid(color="#DDDDDD", linewidth=0.5)
    with rc_context({"pdf.fonttype": 42}):
        for suffix in (".png", ".pdf"):
            figure.savefig(out / (Path(sys.argv[0]).stem + suffix), dpi=170)


def publish_summary(
    runs: pd.DataFrame, by: list[str], summarise: Callable[[pd.DataFrame], pd.Series], out: Path
) -> None:
    """Store all the runs, then publish one row for each group of them."""
    publish(runs, out, "runs", show=False)
    groups = runs.groupby(by, sort=False)
    publish(groups.apply(summarise, include_groups=False).reset_index(), out)


def study_regimes(
    description: str | None,
    regimes: Iterable[str],
    run: Callable[[str, str, int], dict[str, object]],
    summarise: Callable[[pd.DataFrame], pd.Series],
) -> None:
    """A whole study: ``run`` for each regime, family and seed, then one row for each regime."""
    parser = options(description)
    parser.add_argument("--instances", type=int, default=25, help="for each regime and type")
    arguments = parse(parser, instances=1)
    runs = pd.DataFrame(
        run(regime, family, seed)
        for regime in regimes
        for family in DENSITY
        for seed in range(arguments.instances)
    )
    publish_summary(runs, ["regime"], summarise, arguments.out)
