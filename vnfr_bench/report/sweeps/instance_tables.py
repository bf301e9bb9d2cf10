"""The tables of a sweep over given instances, with a row for each instance."""

import math
from collections.abc import Iterator

import pandas as pd

from vnfr_bench.harness.axes import GIVEN
from vnfr_bench.problem.numbers import same_cost, show
from vnfr_bench.report.sweeps.formats import Cell, Exact, Gap, Row, Table, Verbatim
from vnfr_bench.report.sweeps.runs import median_time, methods_of
from vnfr_bench.report.sweeps.setting_names import differences
from vnfr_bench.report.sweeps.side_by_side import side_by_side

_GAPS = (
    "Each method's gap in percent to the best known plan, which is the library's where it has one "
    "and else the best of these runs. “Proved” says whether that plan is optimal; if not, the "
    "optimum lies between it and the bound. A gap below zero is a new best. A run without a "
    "full plan in time shows its status, or its loss if that is above the least known."
)
_MEANS = " Gaps are means over repeats, and give way to a count where some repeat has no full plan."
_REPEATS = (
    "The cost of each repeated method's best, average and worst full plan, and the standard "
    "deviation among them. Failed runs are counted, and are in none of these."
)


def gap_tables(runs: pd.DataFrame) -> list[Table]:
    """One for each sweep over given instances."""
    return [
        Table(
            f"{name}_gaps",
            f"Gaps (%) to the best known plans, in {name}",
            _GAPS + _MEANS * bool(sweep["repeat"].any()),
            list(_gap_rows(sweep)),
        )
        for name, sweep in _given(runs)
    ]


def spread_tables(runs: pd.DataFrame) -> list[Table]:
    """One for each of those sweeps that has repeats."""
    return [
        Table(f"{name}_repeats", f"Costs over repeats, in {name}", _REPEATS, [*_spread_rows(sweep)])
        for name, sweep in _given(runs)
        if sweep["repeat"].any()
    ]


def _given(runs: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame]]:
    return side_by_side(runs[runs["axis"].isin(GIVEN)])


def _problems(runs: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame]]:
    """Each instance by name, once for each problem that was posed on it."""
    for point, on_instance in runs.groupby("point", sort=False):
        posed = on_instance.drop_duplicates("problem")
        words = differences(posed) if len(posed) > 1 else pd.Series("", posed.index)
        for problem, text in zip(posed["problem"], words, strict=True):
            yield (
                f"{point} ({text})" if text else point,
                on_instance[on_instance["problem"] == problem],
            )


def _gap_rows(runs: pd.DataFrame) -> Iterator[Row]:
    methods = methods_of(runs)
    has_loss = runs["sheds"].any()
    for name, on_problem in _problems(runs):
        first = on_problem.iloc[0]
        best = first["best"] if math.isnan(first["best_known"]) else first["best_known"]
        is_proved = same_cost(best, first["optimum"])
        gaps = {method: _gap(repeats) for method, repeats in on_problem.groupby("method")}
        yield {
            "instance": name,
            **({"least_loss": Exact(on_problem["least_loss"].min())} if has_loss else {}),
            "best_known": Exact(best), "bound": Exact(first["floor"]),
            "proved": "infeasible" if first["infeasible"] else "yes" if is_proved else "no",
            **{Verbatim(method): gaps.get(method, Gap(math.nan, "not run")) for method in methods},
        }  # fmt: skip


def _gap(repeats: pd.DataFrame) -> Cell:
    lacking = repeats[~repeats["complete"]]
    if lacking.empty:
        return Gap(repeats["gap_to_best_pct"].mean(), repeats["status"].mode()[0])
    if len(lacking) < len(repeats):
        return Gap(math.nan, f"{len(repeats) - len(lacking)} of {len(repeats)} full")
    if lacking["shed_loss"].notna().all():
        return Gap(math.nan, f"loses {show(lacking['shed_loss'].mean())}")
    return Gap(math.nan, lacking["status"].mask(lacking["late"], "too late").mode()[0])


def _spread_rows(runs: pd.DataFrame) -> Iterator[Row]:
    methods = methods_of(runs[runs["repeat"] > 0])
    for name, posed in _problems(runs):
        for method in methods:
            if len(repeats := posed[posed["method"] == method]):
                costs = repeats["cost"][repeats["complete"]]
                yield {
                    "instance": name, "method": method, "runs": len(repeats),
                    "failed": int(repeats["failed"].sum()), "best": Exact(costs.min()),
                    "mean": Exact(round(costs.mean(), 2)), "worst": Exact(costs.max()),
                    "sd": costs.std(), "median_cpu_s": median_time(repeats),
                }  # fmt: skip
