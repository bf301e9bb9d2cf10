"""An operator's chains on germany50, by the thousand: a plan, and the time to check and replay it.

The scheme is segment and the protection scenario. Checking and replaying each start from a fresh
copy of the instance, so that both pay for cutting its chains into sections.
"""

from dataclasses import replace

import pandas as pd
from study import OPERATOR, options, parse, publish, timed

import vnfr_bench as vb


def run(chains: int, gap: float) -> dict[str, object]:
    instance, generate_s = timed(vb.generate, OPERATOR, chains=chains)
    result = vb.solve(instance, scheme="segment", protection="scenario", gap=gap)

    def fresh() -> vb.Instance:
        return replace(instance, chains=[replace(chain) for chain in instance.chains])

    checks = [timed(vb.check, fresh(), result.plan, "strict", "scenario") for _ in range(3)]
    replays = [timed(vb.replay, fresh(), result.plan) for _ in range(3)]
    return {
        "chains": chains,
        "sections": len(instance.sections_under("segment")),
        "status": result.status,
        "gap_pct": 100 * (result.cost / result.bound - 1),
        "new_instances": sum(install.count for install in result.plan.installs),
        "survives": replays[0][0].survives,
        "generate_s": generate_s,
        "solve_s": result.cpu_s,
        "check_s": min(seconds for _, seconds in checks),
        "replay_s": min(seconds for _, seconds in replays),
    }


def main() -> None:
    parser = options(__doc__)
    parser.add_argument("--chains", type=int, nargs="+", default=[500, 1500, 5000])
    parser.add_argument("--gap", type=float, default=0.02)
    arguments = parse(parser, chains=[40], gap=0.2)
    publish(pd.DataFrame(run(chains, arguments.gap) for chains in arguments.chains), arguments.out)


if __name__ == "__main__":
    main()
