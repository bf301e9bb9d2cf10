"""Availability over all pairs of failures, on 50 sites with up to 2,000 chains: how long it takes.

The instances have no figures of their own. Here a link is cut twice a year for each 1,000 km and
takes 12 hours to repair, and a site or a risk is down a ten-thousandth of the time.
"""

import time
from dataclasses import replace
from itertools import pairwise

import pandas as pd
from study import DATA, options, parse, publish

import vnfr_bench as vb

CASES = ("large-50", "large-200", "large-2000")
DOWN_PER_MS = 200 / 1000 * 2 * 12 / 8766
"""Light takes a millisecond for 200 km of fibre, and a year has 8,766 hours."""
DOWN = 1e-4


def unreliable(name: str) -> vb.Instance:
    instance = vb.read_instance(DATA / "recovery" / f"{name}.json")
    return replace(
        instance,
        nodes=[replace(node, unavailability=DOWN) for node in instance.nodes],
        arcs=[replace(arc, unavailability=arc.latency * DOWN_PER_MS) for arc in instance.arcs],
        risks=[replace(risk, unavailability=DOWN) for risk in instance.risks],
    )


def run(name: str, scheme: str, seconds: float) -> dict[str, object]:
    settings = vb.Settings(scheme=scheme, unprotectable="skip", time_limit=seconds, gap=0.1)
    result = vb.solve(unreliable(name), settings=settings)
    instance = unreliable(name)  # afresh, so that nothing which solving worked out is at hand
    times = [time.perf_counter()]
    found = vb.availability(
        instance, result.plan, on_progress=lambda _: times.append(time.perf_counter())
    )
    start = time.perf_counter()
    room = vb.headroom(instance, result.plan)
    minutes = pd.DataFrame(
        (found.today[chain].minutes_down[1], uptime.minutes_down[1])
        for chain, uptime in found.chains.items()
    )
    return {
        "instance": name,
        "scheme": scheme,
        "status": result.status,
        "backups": len(result.plan.backups),
        "states": found.states,
        "availability_s": start - times[0],
        "longest_silence_s": max(later - earlier for earlier, later in pairwise(times)),
        "headroom_s": time.perf_counter() - start,
        "headroom": room.factor,
        "median_minutes_today": minutes[0].median(),
        "median_minutes_planned": minutes[1].median(),
        "interval_minutes": found.beyond * 8766 * 60,
    }


def main() -> None:
    parser = options(__doc__)
    parser.add_argument("--only", nargs="+", choices=CASES, default=list(CASES))
    parser.add_argument("--schemes", nargs="+", default=["failure", "segment"])
    parser.add_argument("--seconds", type=float, default=30, help="to find each plan")
    arguments = parse(parser, only=["large-50"], schemes=["segment"], seconds=1)
    cases = [(name, scheme) for name in arguments.only for scheme in arguments.schemes]
    publish(pd.DataFrame(run(*case, arguments.seconds) for case in cases), arguments.out)


if __name__ == "__main__":
    main()
