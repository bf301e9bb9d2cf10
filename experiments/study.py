"""What the studies share: where they write, and how."""

import argparse
import sys
from collections.abc import Callable, Iterable
from pathlib import Path

import pandas as pd

DATA = Path(__file__).parents[1] / "tests" / "data"
DENSITY = {"typeA": 0.2, "typeB": 0.8}


def options(description: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--out", type=Path, default=Path("results/local/studies"))
    return parser


def publish(table: pd.DataFrame, out: Path, part: str = "", show: bool = True) -> None:
    """Write a table as CSV, named after the script that is running, and print it."""
    out.mkdir(parents=True, exist_ok=True)
    name = "_".join(filter(None, (Path(sys.argv[0]).stem, part)))
    table.round(4).to_csv(out / f"{name}.csv", index=False)
    if show:
        print(table.round(3).to_string(index=False, na_rep="", max_colwidth=90), end="\n\n")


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
    arguments = parser.parse_args()
    runs = pd.DataFrame(
        run(regime, family, seed)
        for regime in regimes
        for family in DENSITY
        for seed in range(arguments.instances)
    )
    publish_summary(runs, ["regime"], summarise, arguments.out)
