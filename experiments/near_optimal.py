"""How close to optimal paths is proved to be, and how soon, beside ilp on HiGHS.

Each run has a process of its own and one thread, unless its name says otherwise. The method was
tuned on the large-* files, on the facility location files, and on seeds below 100 of these recipes.
Whatever is drawn here has a seed from 100 on. Stored rows of groups that are not asked for stay.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import product
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd
from facility import as_instance, read_facilities, solve_textbook
from joblib import Parallel, delayed
from sidecar import measure
from study import DATA, OPERATOR, options, parse, protectable, publish

import vnfr_bench as vb

FAILURE = {"scheme": "failure", "unprotectable": "skip"}
FULL = vb.Family(nodes=40, density=0.15, headroom=1.05, ranges={"max_latency": 100_000})


@dataclass(frozen=True)
class Case:
    name: str
    make: Callable[[], vb.Instance]
    seconds: float
    settings: dict[str, object] = field(default_factory=dict)
    has_rival: bool = True
    """False where ilp could not even build its model."""


def stored(name: str) -> Callable[[], vb.Instance]:
    return partial(vb.read_instance, DATA / f"{name}.json")


def unscreened(chains: int, seed: int, are_even: bool = True, **recipe: object) -> vb.Instance:
    """As the large-* files: three sites, three ducts, and rates from 1 to 20.

    Unless the rates ``are_even``, they are SNDlib's, of which a few are far above the rest.
    """
    topology = "sndlib/nobel-germany" if chains <= 50 else "sndlib/germany50"
    with TemporaryDirectory() as folder:
        if are_even:
            links = [(a.source, a.target, a.latency) for a in vb.load_topology(topology).links]
            table = pd.DataFrame(links, columns=["from", "to", "latency"])
            table.to_csv(topology := Path(folder, "links.csv"), index=False)
        recipe |= {"topology": topology, "chains": chains, "sites": 3, "ducts": 3, "screen": False}
        return vb.generate(OPERATOR, seed, **recipe)


def with_few_slots(instance: vb.Instance) -> vb.Instance:
    """Each site gets half the slots that the fullest has in a plan that ignores them."""
    plan = vb.solve(instance, gap=0.9, time_limit=300, **FAILURE).plan
    installs = pd.DataFrame(plan.installs).groupby("node")["count"].sum()
    most = int(installs.max() + 1) // 2
    return replace(instance, nodes=[replace(n, slots=min(n.slots, most)) for n in instance.nodes])


def failure(seed: int) -> Iterator[Case]:
    for chains, seconds, fresh in ((50, 30, 3), (200, 60, 2), (2000, 60, 1)):
        name, settings = f"large-{chains}", FAILURE | {"gap": 0.01}
        yield Case(name, stored(f"recovery/{name}"), seconds, settings)
        for own in range(seed, seed + fresh):
            make = partial(unscreened, chains, own)
            yield Case(f"fresh-{chains}-{own}", make, seconds, settings, chains <= 50)
        if chains <= 200:
            make = partial(unscreened, chains, seed, are_even=False)
            yield Case(f"uneven-{chains}-{seed}", make, seconds, settings, chains <= 50)
    make = partial(unscreened, 2000, seed)
    yield Case(f"few-slots-2000-{seed}", lambda: with_few_slots(make()), 60, settings, False)
    yield Case(f"fresh-20000-{seed}", partial(unscreened, 20_000, seed), 100, settings, False)


def threads(_: int) -> Iterator[Case]:
    for count in (1, 2):
        settings = FAILURE | {"gap": 0.04, "threads": count}
        yield Case(
            f"large-2000, threads={count}", stored("recovery/large-2000"), 60, settings, False
        )


def operator(seed: int) -> Iterator[Case]:
    variants = product(("function", "segment", "chain"), ("dedicated", "scenario"), (200, 500))
    for own, (scheme, protection, chains) in enumerate(variants, seed):
        yield Case(
            f"{scheme}-{protection}-{chains}",
            partial(_operator, chains, own, scheme),
            30,
            {"scheme": scheme, "protection": protection, "gap": 0.01},
            has_rival=chains == 200,
        )


def small(seed: int) -> Iterator[Case]:
    for own in range(seed + 20, seed + 40):  # the first 20 were looked into
        make, settings = partial(_operator, 20, own, "segment"), {"protection": "scenario"}
        yield Case(f"segment-scenario-20-{own}", make, 10, settings | {"scheme": "segment"})


def _operator(chains: int, seed: int, scheme: str) -> vb.Instance:
    return protectable(vb.generate(OPERATOR, seed, chains=chains), [scheme])


def full(seed: int) -> Iterator[Case]:
    families = {
        "random-800": replace(FULL, sections=800),
        "dense-1500": replace(FULL, nodes=30, density=0.4, sections=1500),
        "germany50-400": replace(
            FULL, topology="sndlib/germany50", chains=400, chain_length=(2, 3)
        ),
    }
    for name, family in families.items():
        yield Case(name, partial(vb.generate, family, seed), 30)


def easy(_: int) -> Iterator[Case]:
    for name in ("typeA-30x200", "typeB-30x200", "typeB-50x100"):
        yield Case(name, stored(name), 60)


def facilities(folder: Path | None) -> Iterator[Case]:
    for file in sorted(folder.glob("*.txt")) if folder else ():
        yield Case(file.stem, partial(lambda own: as_instance(read_facilities(own)), file), 20)


GROUPS = {group.__name__: group for group in (failure, operator, small, full, easy, threads)}


def run(group: str, case: Case, share: float, folder: Path | None) -> list[dict[str, object]]:
    instance, seconds = case.make(), share * case.seconds
    settings = case.settings | {"solver": "highs", "time_limit": seconds}
    with TemporaryDirectory() as scratch:
        vb.write_instance(instance, file := Path(scratch, "instance.json"))
        has_report = case.name.startswith("large") and group == "failure"
        rows = {"paths": measure(file, has_report, **settings)}
        if group == "facility":
            cost, bound, spent = solve_textbook(
                read_facilities(folder / f"{case.name}.txt"), seconds
            )
            status = "optimal" if cost - bound < 1e-6 * cost else "feasible"
            rows["textbook"] = {"status": status, "cost": cost, "bound": bound, "wall_s": spent}
        if case.has_rival:
            rows["ilp"] = measure(file, method="ilp", **settings)
    sections = len(instance.sections_under(settings.get("scheme", "function")))
    shared = {"group": group, "instance": case.name, "sections": sections, "limit_s": seconds}
    return [shared | {"method": method} | row for method, row in rows.items()]


def main() -> None:
    parser = options(__doc__)
    parser.add_argument("--only", nargs="+", choices=GROUPS, default=list(GROUPS))
    parser.add_argument("--facility", type=Path, help="a folder of facility location files")
    parser.add_argument("--each", type=int, help="at most so many cases of each group")
    parser.add_argument("--share", type=float, default=1, help="of each time limit")
    parser.add_argument("--seed", type=int, default=100)
    parser.add_argument("--jobs", type=int, default=2, help="but threads are measured alone")
    arguments = parse(parser, only=["failure", "small"], each=1, share=0.02)
    groups = {"facility": facilities(arguments.facility)}
    groups |= {name: GROUPS[name](arguments.seed) for name in arguments.only}
    cases = [(name, case) for name, own in groups.items() for case in [*own][: arguments.each]]
    file = arguments.out / "near_optimal.csv"
    rows = pd.read_csv(file).to_dict("records") if file.exists() else []
    rows = [row for row in rows if row["group"] not in {name for name, _ in cases}]
    for jobs, is_alone in ((arguments.jobs, False), (1, True)):
        for own in Parallel(jobs, batch_size=1, return_as="generator")(
            delayed(run)(name, case, arguments.share, arguments.facility)
            for name, case in cases
            if (name == "threads") == is_alone
        ):
            rows += own
            publish(pd.DataFrame(rows), arguments.out, show=False)
    table = pd.DataFrame(rows)
    publish(table.assign(gap_pct=100 * (table.cost / table.bound - 1)), arguments.out)


if __name__ == "__main__":
    main()
