"""Generate, solve and replay every SNDlib and Topology Zoo network: one row each."""

import argparse
import time
from pathlib import Path

import pandas as pd

import vnfr_bench as vb


def study(topology: str, options: argparse.Namespace) -> dict[str, object]:
    start = time.process_time()
    try:
        instance = vb.generate(topology=topology, chain_length=options.chain_length)
    except vb.InputError as error:
        return {"outcome": "no instance", "reason": str(error).removeprefix(f"{topology}: ")}
    generate_s = time.process_time() - start
    result = vb.solve(instance, "paths", solver=options.solver, time_limit=options.time_limit)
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
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, default=Path("results/local/studies"))
    parser.add_argument("--only", nargs="+", default=["sndlib/", "topozoo/"], help="name prefixes")
    parser.add_argument("--chain-length", type=int, default=1)
    parser.add_argument("--solver", default="cbc")
    parser.add_argument("--time-limit", type=float, default=60)
    options = parser.parse_args()

    names = [name for name in vb.list_topologies() if name.startswith(tuple(options.only))]
    if not names:
        parser.error(f"no topology starts with {' or '.join(options.only)}")
    table = pd.DataFrame({"topology": name, **study(name, options)} for name in names)
    table = table.convert_dtypes()
    options.out.mkdir(parents=True, exist_ok=True)
    table.to_csv(options.out / "real_networks.csv", index=False)
    print(table.astype("string").fillna("").to_string(index=False, max_colwidth=90))
    print(table["outcome"].value_counts().to_string())
    if (table["outcome"] == "error").any():
        raise SystemExit(1)


if __name__ == "__main__":
    main()
