"""paths where links are full, sites are few or detours are long. Runs are made one at a time.

It was tuned on nine instances of the library, which are held against tests/data/hard.csv. Fresh
instances of the same kinds are solved by paths, by the release's paths, and by ilp on HiGHS.
"""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd
from sidecar import RELEASE, measure, released_code
from study import DATA, OPERATOR, options, parse, protectable, publish

import vnfr_bench as vb

FULL = vb.Family(nodes=40, density=0.15, headroom=1.05, ranges={"max_latency": 100_000})
GERMANY = replace(FULL, topology="sndlib/germany50", chain_length=(2, 3))
FULL_SITES = replace(OPERATOR, headroom=1.2)
FRESH = {  # family, scheme, protection
    "full-random": (replace(FULL, sections=800), "function", "dedicated"),
    "full-dense": (replace(FULL, nodes=30, density=0.4, sections=1500), "function", "dedicated"),
    "full-germany50": (replace(GERMANY, chains=400), "function", "dedicated"),
    "full-scenario": (replace(FULL, sections=1500), "function", "scenario"),
    "sites-function": (
        replace(OPERATOR, topology="sndlib/nobel-eu", chains=100, sites=4),
        "function",
        "dedicated",
    ),
    "sites-segment": (replace(FULL_SITES, chains=400, ducts=6), "segment", "dedicated"),
    "sites-scenario": (
        replace(FULL_SITES, chains=600, ducts=6, latency_slack=1.3),
        "segment",
        "scenario",
    ),
    "sites-chain": (
        replace(FULL_SITES, topology="sndlib/cost266", chains=300),
        "chain",
        "scenario",
    ),
    "sparse-mesh": (vb.Family(nodes=576, mesh_degree=3, sections=20), "function", "dedicated"),
}


def tuned(kinds: list[str], time_limit: float) -> Iterator[dict[str, object]]:
    for known in pd.read_csv(DATA / "hard.csv").query("instance in @kinds").itertuples():
        variant = {"scheme": known.scheme, "protection": known.protection}
        (row,) = measure([f"library/{known.instance}"], time_limit=time_limit, **variant)
        yield {
            "instance": known.instance,
            "known_cost": known.best,
            "known_bound": known.bound,
        } | row


def fresh(
    kinds: list[str], time_limit: float, seed: int, folder: Path, release: Path
) -> Iterator[dict[str, object]]:
    for name in kinds:
        family, scheme, protection = FRESH[name]
        sized = {"headroom_scheme": scheme, "headroom_protection": protection}
        instance = vb.generate(family, seed, **sized)
        if family.sites and scheme == "function":
            instance = protectable(instance, [scheme])
        vb.write_instance(instance, file := folder / f"{name}.json")
        settings = {"protection": protection, "time_limit": time_limit}
        rivals = {
            "paths": {"scheme": scheme},
            "ilp": {"scheme": scheme, "method": "ilp", "solver": "highs"},
        }
        if family.sites is None:  # the release cannot read the others
            rivals[RELEASE] = {"code": release}
        for rival, own in rivals.items():
            row = {"instance": name, "sections": len(instance.sections_under(scheme)), "run": rival}
            yield row | measure([file], **settings, **own)[0]


def with_gaps(rows: Iterator[dict[str, object]]) -> pd.DataFrame:
    runs = pd.DataFrame(rows)
    return runs.assign(gap_pct=100 * (runs.cost / runs.bound - 1))


def main() -> None:
    parser = options(__doc__)
    parser.add_argument("--only", choices=["tuned", "fresh"])
    parser.add_argument("--kinds", nargs="+", choices=FRESH, default=list(FRESH))
    parser.add_argument("--time-limit", type=float, default=60)
    parser.add_argument("--fresh-time-limit", type=float, default=30)
    parser.add_argument("--seed", type=int, default=1)
    arguments = parse(parser, kinds=["sites-function"], time_limit=1, fresh_time_limit=0.5)
    if arguments.only != "fresh":
        publish(with_gaps(tuned(arguments.kinds, arguments.time_limit)), arguments.out, "tuned")
    if arguments.only != "tuned":
        with TemporaryDirectory() as folder, released_code(arguments.quick) as release:
            rows = fresh(
                arguments.kinds, arguments.fresh_time_limit, arguments.seed, Path(folder), release
            )
            publish(with_gaps(rows), arguments.out, "fresh")


if __name__ == "__main__":
    main()
