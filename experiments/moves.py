"""What moves save within a time limit, on the panel's largest instances with every chain free.

Each is also solved with nothing moved, under the same limit. Two runs go at a time.
"""

import pandas as pd
from cases import Case, panel
from joblib import Parallel, delayed
from study import options, parse, publish

import vnfr_bench as vb


def solve(case: Case, move_cost: float | None, time_limit: float) -> dict[str, object]:
    instance = case.make()
    result = vb.solve(
        instance, solver="highs", time_limit=time_limit, move_cost=move_cost, **case.settings
    )
    return {
        "instance": case.name,
        "may_move": move_cost is not None,
        "cost": result.cost,
        "bound": result.bound,
        "moves": len(result.plan.moves),
        "survives": vb.replay(instance, result.plan).survives,
        "wall_s": result.wall_s,
    }


def main() -> None:
    parser = options(__doc__)
    parser.add_argument("--time-limit", type=float, default=60)
    parser.add_argument("--size", type=int, default=5, help="the place in the panel, from 0")
    arguments = parse(parser, time_limit=1, size=0)
    cases = [list(panel(kind))[arguments.size] for kind in ("modules", "reserve")]
    runs = Parallel(2)(
        delayed(solve)(case, move_cost, arguments.time_limit)
        for move_cost in (0, None)
        for case in cases
    )
    publish(pd.DataFrame(runs), arguments.out)


if __name__ == "__main__":
    main()
