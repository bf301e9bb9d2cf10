"""Loss against cost on 50 sites and 2,000 chains: five budgets, each with its own gap."""

import time

import pandas as pd
from study import DATA, options, parse, publish

import vnfr_bench as vb


def main() -> None:
    parser = options(__doc__)
    parser.add_argument("--instance", default="large-2000")
    parser.add_argument("--budgets", type=float, nargs="+", default=[0, 15e3, 35e3, 70e3, 110e3])
    parser.add_argument("--time-limit", type=float, default=100, help="for the whole curve")
    arguments = parse(parser, instance="ring", budgets=[0, 90], time_limit=5)
    instance = vb.read_instance(DATA / "recovery" / f"{arguments.instance}.json")
    settings = vb.Settings(scheme="failure", time_limit=arguments.time_limit, gap=0.005)
    vb.solve(vb.read_instance(DATA / "recovery" / "large-50.json"), settings=settings, gap=0.9)
    rows = []
    start = time.perf_counter()  # the kernels are compiled by now

    def note(point: vb.BudgetPoint) -> None:
        names = "cost", "loss", "loss_bound", "loss_gap"
        row = {name: getattr(point.result, name) for name in names}
        rows.append({"budget": point.budget, **row, "ready_s": time.perf_counter() - start})

    vb.budget_curve(instance, arguments.budgets, settings, on_point=note)
    publish(pd.DataFrame(rows), arguments.out)


if __name__ == "__main__":
    main()
