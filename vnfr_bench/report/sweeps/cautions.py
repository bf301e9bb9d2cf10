"""What a reader must know before trusting a report: contradictions, errors and mixed machines."""

from collections.abc import Iterator

import pandas as pd

from vnfr_bench.problem.numbers import counted, same_cost, show
from vnfr_bench.report.sweeps.common_instances import tried_by_all

_MOST_CONTRADICTIONS = 5


def cautions(runs: pd.DataFrame) -> tuple[str, ...]:
    """The warnings of a report, gravest first."""
    kinds = (
        _contradictions, _refuted_library, _errors, _killed, _late, _uneven, _redrawn,
        _machines, _variants,
    )  # fmt: skip
    return tuple(warning for kind in kinds for warning in kind(runs))


def _contradictions(runs: pd.DataFrame) -> Iterator[str]:
    """A checked plan refutes a dearer "optimum", a higher bound and a proof of infeasibility."""
    runs = runs.assign(status=runs["returned_status"])
    floor = runs["claimed"].mask(runs["status"] == "infeasible", float("inf"))
    above = runs.assign(floor=floor)[floor > runs["best"]]
    refuted = [run for run in above.itertuples() if not same_cost(run.floor, run.best)]
    for run in refuted[:_MOST_CONTRADICTIONS]:
        rivals = runs[runs["problem"] == run.problem]
        finders = rivals[(rivals["returned_cost"] == run.best) | (rivals["cost"] == run.best)]
        library = {"method": "the library", "status": "best known"}
        witness = finders.iloc[0] if len(finders) else library
        claims = {"optimal": f"optimal at {show(run.floor)}", "infeasible": "infeasible"}
        claim = claims.get(run.status, f"no plan costs less than {show(run.floor)}")
        yield (
            f"CONTRADICTION on instance {run.instance} ({run.series}, {run.axis} {run.point}): "
            f"{run.method} says {claim}, but {witness['method']} has a checked plan "
            f"({witness['status']}) at {show(run.best)}. Do not trust the proofs of {run.method}."
        )
    if (more := len(refuted) - _MOST_CONTRADICTIONS) > 0:
        yield f"CONTRADICTION in {more} more runs: compare status, cost and bound in runs.csv."


def _refuted_library(runs: pd.DataFrame) -> Iterator[str]:
    for run in runs[runs["returned_cost"] < runs["best_bound"]].itertuples():
        if not same_cost(run.returned_cost, run.best_bound):
            yield (
                f"CONTRADICTION on {run.point}: {run.method} has a checked plan at "
                f"{show(run.returned_cost)}, below the library's bound. "
                "Please report it, with the plan."
            )


def _killed(runs: pd.DataFrame) -> Iterator[str]:
    killed = runs[runs["killed"] & ~runs["error"]]  # the errors have a warning of their own
    for (series, method), group in killed.groupby(["series", "method"], sort=False):
        failed = int(group["failed"].sum())
        without = f" Without a plan in time, and so failed: {failed}." * bool(failed)
        yield (
            f"{series}: {counted(len(group), 'run')} of {method} did not return, and count as at "
            f"the limit.{without} The first: {group['message'].iloc[0]}"
        )


def _late(runs: pd.DataFrame) -> Iterator[str]:
    late = runs[runs["late"] & ~runs["killed"]]
    for (series, method), group in late.groupby(["series", "method"], sort=False):
        last = group.loc[group["wall_s"].idxmax()]
        yield (
            f"{series}: {counted(len(group), 'run')} of {method} returned a plan too late to "
            f"count, the latest after {last['wall_s']:.3g} s of {last['time_limit']:g}. Each is "
            "scored by the best plan that it had reported in time, if any."
        )


def _errors(runs: pd.DataFrame) -> Iterator[str]:
    for (series, method), group in runs.groupby(["series", "method"], sort=False):
        if len(messages := group["message"][group["error"]]):
            first = " ".join(messages.iloc[0].split())[:200] or "no message"
            yield (
                f"{series}: {len(messages)} of {len(group)} runs of {method} ended in an error and "
                f"count as failed. The first: {first}"
            )


def _uneven(runs: pd.DataFrame) -> Iterator[str]:
    for series, group in runs.assign(is_shared=tried_by_all(runs)).groupby("series", sort=False):
        shared = group.loc[group["is_shared"], "case"].nunique()
        total = group["case"].nunique()
        if shared < total:
            yield (
                f"{series}: only {shared} of {total} instances were run with every "
                "method, and the ranking rests on those. Run the sweep with all its methods."
            )


def _redrawn(runs: pd.DataFrame) -> Iterator[str]:
    ranges = runs[runs["axis"].str.startswith("family.ranges.")]
    for series, group in ranges.groupby("series", sort=False):
        if (group.groupby("replicate")["redraws"].nunique() > 1).any():
            point = group.groupby("point")["redraws"].mean().idxmax()
            yield (
                f"{series}: the points do not all have the same chains. Those that cannot be "
                f"protected are drawn again, most often at {point}, which favours easy ones there."
            )


def _machines(runs: pd.DataFrame) -> Iterator[str]:
    timed = runs[runs["timed"]]
    if (count := timed["machine"].nunique()) > 1:
        models = "; ".join(sorted(timed["cpu_model"].unique()))
        machines = timed.groupby("series", sort=False)["machine"].nunique()
        mixed = ", ".join(machines.index[machines > 1])
        where = f"even within {mixed}" if mixed else "from one series to another"
        yield f"Timings come from {count} machines ({models}) and may not be comparable, {where}."


def _variants(runs: pd.DataFrame) -> Iterator[str]:
    for sweep, count in runs.groupby("sweep")["series"].nunique().items():
        if count > 1:
            yield f"{sweep} was run with {count} different settings, which are never pooled."
