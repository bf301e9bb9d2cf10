"""An operator's chains on every SNDlib and Topology Zoo network: one row each.

Each is solved with scenario protection, under segments and under the paper's sections, and
replayed. Under the paper's, sections that cannot be protected are skipped, and since the
outages do not depend on the plan's cost, a rough plan will do.
"""

import pandas as pd
from joblib import Parallel, delayed
from study import OPERATOR, options, parse, publish

import vnfr_bench as vb


def attempt(topology: str, chains: int, time_limit: float) -> dict[str, object]:
    try:
        instance = vb.generate(OPERATOR, topology=topology, chains=chains)
    except vb.InputError as error:
        reason = str(error).removeprefix(f"{topology}: ")
        return {"topology": topology, "outcome": "no instance", "reason": reason}
    settings = vb.Settings(protection="scenario", time_limit=time_limit)
    result = vb.solve(instance, "paths", settings, scheme="segment")
    by_function = vb.solve(instance, "paths", settings, unprotectable="skip", gap=0.5)
    findings = vb.replay(instance, result.plan)
    return {
        "topology": topology,
        "outcome": result.status,
        "nodes": len(instance.nodes),
        "links": len(instance.arcs) // 2,
        "cost": result.cost,
        "bound": result.bound,
        "chains_down": len(findings.chains_down),
        "fatal_pairs": len(findings.fatal),
        "function_outcome": by_function.status,
        "function_chains_down": len(vb.replay(instance, by_function.plan).chains_down),
        "reason": next(iter(result.messages), ""),
    }


def main() -> None:
    parser = options(__doc__)
    parser.add_argument("--only", nargs="+", default=["sndlib/", "topozoo/"], help="name prefixes")
    parser.add_argument("--chains", type=int, default=20)
    parser.add_argument("--time-limit", type=float, default=2)
    parser.add_argument("--jobs", type=int, default=2)
    arguments = parse(parser, only=["sndlib/polska", "topozoo/Abilene"], time_limit=0.5)

    names = [name for name in vb.list_topologies() if name.startswith(tuple(arguments.only))]
    if not names:
        parser.error(f"no topology starts with {' or '.join(arguments.only)}")
    limits = arguments.chains, arguments.time_limit
    table = pd.DataFrame(Parallel(arguments.jobs)(delayed(attempt)(n, *limits) for n in names))
    publish(table.convert_dtypes(), arguments.out)
    print(table["outcome"].value_counts().to_string())
    if (table["outcome"] == "error").any():
        raise SystemExit(1)


if __name__ == "__main__":
    main()
