"""Claim 10, that choosing the nominal placement with the backups gives cheaper plans.

Each fresh instance is solved with nothing moved, and then from that plan with every chain free to
move at no price. A saving is proved where the second plan is below the first run's bound. Work ends
every run, so the figures do not depend on the machine.
"""

from itertools import product

import pandas as pd
from cases import FAILURE, Case, like_panel
from joblib import Parallel, delayed
from study import options, parse, publish_summary

import vnfr_bench as vb

FIRST_SEED = 700
SIZES = 3
"""The smallest so many of the panel's recipes: 10, 20 and 40 chains."""


def solve_both(case: Case, seed: int, work: float) -> dict[str, object]:
    instance = case.make()
    settings = vb.Settings(**FAILURE, solver="highs", time_limit=3600)
    unmoved = vb.solve(instance, settings=settings, work_limit=work / 2)
    moved = vb.solve(instance, settings=settings, work_limit=work, move_cost=0, start=unmoved.plan)
    return {
        "case": case.name.removeprefix("fresh-").removesuffix(f"-{seed}"),
        "seed": seed,
        "unmoved": moved.unmoved_cost,
        "unmoved_bound": unmoved.bound,
        "moved": moved.cost,
        "bound": moved.bound,
        "moves": len(moved.plan.moves),
    }


def summarise(runs: pd.DataFrame) -> pd.Series:
    paying = runs[runs.unmoved > 0]
    saving = 100 * (1 - paying.moved / paying.unmoved)
    return pd.Series(
        {
            "instances": len(runs),
            "cost_nothing": len(runs) - len(paying),
            "saving": vb.mean_interval(saving).text("%"),
            "most_pct": saving.max(),
            "none_found": (saving <= 1e-6).sum(),
            "none_possible": (paying.bound >= paying.unmoved).sum(),
            "saving_proved": (paying.moved < paying.unmoved_bound).sum(),
            "possible_pct": (100 * (1 - paying.bound / paying.unmoved)).mean(),
            "median_moves": paying.moves[paying.moves > 0].median(),
        }
    )


def main() -> None:
    parser = options(__doc__)
    parser.add_argument("--instances", type=int, default=8, help="for each size and kind")
    parser.add_argument("--sizes", type=int, default=SIZES)
    parser.add_argument("--work", type=float, default=8)
    arguments = parse(parser, instances=1, sizes=1, work=0.5)
    seeds = range(FIRST_SEED, FIRST_SEED + arguments.instances)
    runs = Parallel(2)(
        delayed(solve_both)(case, seed, arguments.work)
        for kind, seed in product(("modules", "reserve"), seeds)
        for case in list(like_panel(kind, seed))[: arguments.sizes]
    )
    publish_summary(pd.DataFrame(runs), ["case"], summarise, arguments.out)


if __name__ == "__main__":
    main()
