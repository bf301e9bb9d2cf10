"""Generate, solve and replay every SNDlib and Topology Zoo network: one row each."""

import argparse
import time

import pandas as pd
from study import options, publish

import vnfr_bench as vb


def attempt(topology: str, arguments: argparse.Namespace) -> dict[str, object]:
    start = time.process_time()
    try:
        instance = vb.generate(topology=topology, chain_length=arguments.chain_length)
    except vb.InputError as error:
        return {"outcome": "no instance", "reason": str(error).removeprefix(f"{topology}: ")}
    generate_s = time.process_time() - start
    result = vb.solve(instance, "paths", solver=arguments.solver, time_limit=arguments.time_limit)
    return {
        "outcome": result.status,
        "nodes": len(instance.nodes),
        "links": len(instance.arcs) // 2,
        "sections": len(instance.sections),
        "cost": result.cost,
        "survival": vb.replay(instance, result.plan).survival,
        "generate_s": round(generate_s, 3),
        "solve_s": round(result.cpu_s, 3),
        "reason": next(iter(result.messages), ""),
    }


def main() -> None:
    parser = options(__doc__)
    parser.add_argument("--only", nargs="+", default=["sndlib/", "topozoo/"], help="name prefixes")
    parser.add_argument("--chain-length", type=int, default=1)
    parser.add_argument("--solver", default="cbc")
    parser.add_argument("--time-limit", type=float, default=60)
    arguments = parser.parse_args()

    names = [name for name in vb.list_topologies() if name.startswith(tuple(arguments.only))]
    if not names:
        parser.error(f"no topology starts with {' or '.join(arguments.only)}")
    table = pd.DataFrame({"topology": name, **attempt(name, arguments)} for name in names)
    publish(table.convert_dtypes(), arguments.out)
    print(table["outcome"].value_counts().to_string())
    if (table["outcome"] == "error").any():
        raise SystemExit(1)


if __name__ == "__main__":
    main()
