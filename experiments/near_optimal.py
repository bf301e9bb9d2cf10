"""How close to optimal paths is proved to be, and how soon.

Each run has a process of its own and one thread. The method was tuned on the stored files and on
seeds below 100 of these recipes. Whatever is drawn here has a seed from 100 on. Stored rows of
groups that are not asked for stay.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import islice
from pathlib import Path
from tempfile import TemporaryDirectory

import cases
import pandas as pd
from cases import Case
from facility import as_instance, read_facilities, solve_textbook
from joblib import Parallel, delayed
from sidecar import measure
from study import options, parse, publish

import vnfr_bench as vb

SECONDS = 60
FACILITY_SECONDS = 20
RIVALLED = 10
"""With no more chains than this, ilp runs too."""


def modules(seed: int) -> Iterator[Case]:
    yield from cases.panel("modules")
    for fresh in range(seed, seed + 3):
        yield from cases.like_panel("modules", fresh)


def latency(seed: int) -> Iterator[Case]:
    for case in islice(cases.like_panel("modules", seed), 5):
        yield replace(case, make=partial(case.make, latency_slack=2))


def reserve(seed: int) -> Iterator[Case]:
    yield from cases.panel("reserve")
    yield from cases.like_panel("reserve", seed)


def large(_: int) -> Iterator[Case]:
    return cases.large()


def few_sites(seed: int) -> Iterator[Case]:
    return cases.few_sites(seed, chains=200)


def facilities(folder: Path | None) -> Iterator[Case]:
    for file in sorted(folder.glob("*.txt")) if folder else ():
        yield Case(file.stem, partial(lambda path: as_instance(read_facilities(path)), file))


GROUPS = {group.__name__: group for group in (modules, latency, reserve, large, few_sites)}


def run(group: str, case: Case, share: float, folder: Path | None) -> list[dict[str, object]]:
    instance = case.make()
    seconds = share * (FACILITY_SECONDS if group == "facility" else SECONDS)
    settings = case.settings | {"solver": "highs", "time_limit": seconds}
    with TemporaryDirectory() as scratch:
        vb.write_instance(instance, file := Path(scratch, "instance.json"))
        rows = {"paths": measure(file, **settings)}
        if group == "facility":
            problem = read_facilities(folder / f"{case.name}.txt")
            cost, bound, spent = solve_textbook(problem, seconds)
            status = "optimal" if cost - bound < 1e-6 * cost else "feasible"
            rows["textbook"] = {"status": status, "cost": cost, "bound": bound, "wall_s": spent}
        elif len(instance.chains) <= RIVALLED:
            rows["ilp"] = measure(file, method="ilp", **settings)
    sections = len(instance.sections_under(settings.get("scheme", "function")))
    shared = {"group": group, "instance": case.name, "sections": sections, "limit_s": seconds}
    return [shared | {"method": method} | row for method, row in rows.items()]


def main() -> None:
    parser = options(__doc__)
    parser.add_argument("--only", nargs="*", choices=GROUPS, default=list(GROUPS))
    parser.add_argument("--facility", type=Path, help="a folder of facility location files")
    parser.add_argument("--each", type=int, help="at most so many cases of each group")
    parser.add_argument("--share", type=float, default=1, help="of each time limit")
    parser.add_argument("--seed", type=int, default=100)
    parser.add_argument("--jobs", type=int, default=2)
    arguments = parse(parser, only=["modules", "large"], each=1, share=0.02)
    groups = {name: GROUPS[name](arguments.seed) for name in arguments.only}
    groups["facility"] = facilities(arguments.facility)
    chosen = [
        (name, case) for name, group in groups.items() for case in islice(group, arguments.each)
    ]

    file = arguments.out / "near_optimal.csv"
    rows = pd.read_csv(file).to_dict("records") if file.exists() else []
    rows = [row for row in rows if row["group"] not in {name for name, _ in chosen}]
    for more in Parallel(arguments.jobs, batch_size=1, return_as="generator")(
        delayed(run)(name, case, arguments.share, arguments.facility) for name, case in chosen
    ):
        rows += more
        publish(pd.DataFrame(rows), arguments.out, show=False)
    table = pd.DataFrame(rows)
    publish(table.assign(gap_pct=100 * (table.cost / table.bound - 1)), arguments.out)


if __name__ == "__main__":
    main()
