"""The first sentences of a report: which method is the best, by how much, and on how many."""

from collections.abc import Sequence

import pandas as pd

from vnfr_bench.problem.numbers import counted
from vnfr_bench.report.statistics import brief
from vnfr_bench.report.sweeps.common_instances import tried_by_all
from vnfr_bench.report.sweeps.ranking import compare_pair, mean_scores, ranking
from vnfr_bench.report.sweeps.runs import methods_of
from vnfr_bench.report.sweeps.speed import Timings, quality_words

_MEASURES = {
    "failed": ("it fails in {} of its runs", 100, "%"),
    "loss": ("its mean loss is {}", 1, ""),
    "primal_gap": ("its mean primal gap is {}", 100, "%"),
}
_MOST_NAMED = 4


def headlines(runs: pd.DataFrame) -> list[str]:
    """A headline for each series.

    One for the whole comes first, if the series have the same methods and no instance in common.
    """
    series = dict(list(runs.groupby("series", sort=False)))
    if len(series) == 1:
        return [_sentences(runs)]
    names = sorted(series, key=lambda name: _weight(series[name]), reverse=True)
    by_series = [f"In {name}, {_sentences(series[name])}" for name in names]
    method_sets = {frozenset(group["method"]) for group in series.values()}
    are_apart = (runs.groupby("instance")["series"].nunique() == 1).all()
    if len(method_sets) > 1 or not are_apart:
        return by_series
    return [f"Over all {len(series)} series, {_sentences(runs.assign(series=''))}", *by_series]


def _weight(series: pd.DataFrame) -> tuple[bool, int]:
    """A comparison goes before a method alone, and then the larger first."""
    return series["method"].nunique() > 1, _ranked(series)["case"].nunique()


def _ranked(series: pd.DataFrame) -> pd.DataFrame:
    return series[tried_by_all(series) & ~series["infeasible"]]


def _sentences(series: pd.DataFrame) -> str:
    methods = methods_of(series)
    ranked = _ranked(series)
    instances = counted(ranked["case"].nunique(), "instance")
    if len(methods) == 1:
        return f"{methods[0]} was the only method, so none is the best: {_alone(series)}."
    if ranked.empty:
        return (
            f"{_listed(methods)} cannot be ranked: no instance was run with them all, "
            "apart from any that are proved infeasible."
        )
    if ranked["failed"].all():
        return f"{_listed(methods)} failed in every run on {instances}, so none is the best."
    standings = ranking(series)
    leaders = list(standings.index[standings["rank"] == 1])
    among = f"of {len(methods)} methods on {instances}"
    if len(leaders) == 1:
        margin = _margin(ranked, standings, 1)
        speed = _speed(ranked, leaders)
        return f"{leaders[0]} is the best {among}: {margin}." + f" In speed, {speed}." * bool(speed)
    gap = brief(100 * standings["primal_gap"].iloc[0])
    text = f"{_listed(leaders)} tie for the best plans {among}, with a mean primal gap of {gap}%"
    if speed := _speed(ranked, leaders):
        text += f"; {speed}"
    if len(leaders) < len(methods):
        text += (
            f". As for {leaders[0]} against the rest, {_margin(ranked, standings, len(leaders))}"
        )
    return f"{text}."


def _alone(series: pd.DataFrame) -> str:
    solved = (~series["failed"] & ~series["infeasible"]).groupby(series["case"]).all()
    infeasible = series.loc[series["infeasible"], "case"].nunique()
    text = f"it has a plan that counts on {solved.sum()} of {counted(len(solved), 'instance')}"
    return text + f", with {infeasible} proved infeasible" * bool(infeasible)


def _margin(ranked: pd.DataFrame, standings: pd.DataFrame, next_place: int) -> str:
    """Over the next method, by the measure that decides between them."""
    first = standings.iloc[0]
    second = standings.iloc[next_place]
    wins, ties, losses = compare_pair(mean_scores(ranked), first.name, second.name).counts.values()
    record = f"better on {wins}, as good on {ties} and worse on {losses}"
    for measure in (column for column in standings if column in _MEASURES):
        if round(first[measure], 10) < round(second[measure], 10):
            words, scale, unit = _MEASURES[measure]
            lead, rest = (brief(scale * row[measure]) + unit for row in (first, second))
            return (
                f"{words.format(lead)}, against {rest} for the next, {second.name}, "
                f"and it is {record}"
            )
    return f"by loss and then cost, against the next, {second.name}, it is {record}"


def _speed(ranked: pd.DataFrame, leaders: Sequence[str]) -> str:
    """Of the fastest of the leaders, against the strongest of all its peers."""
    methods = methods_of(ranked)
    timings = Timings(ranked)
    speedups = {
        name: timings.between(name, [peer for peer in methods if peer != name]) for name in leaders
    }
    if not (timed := [name for name in leaders if speedups[name].speedup.count]):
        return ""
    fastest = max(timed, key=lambda name: speedups[name].speedup.value)
    best = speedups[fastest]
    notes = [f"only it gets there on {best.only_method}"] * bool(best.only_method)
    notes += [f"only a peer gets there on {best.only_rival}"] * bool(best.only_rival)
    notes += ["a miss is charged the limit"] * bool(notes)
    notes += ["times come from several machines"] * (ranked["machine"].nunique() > 1)
    return (
        f"{fastest} gets {quality_words(ranked)} plan {brief(best.speedup.value)} times as fast as "
        f"its strongest peer, over {counted(best.speedup.count, 'instance')}"
    ) + f" ({'; '.join(notes)})" * bool(notes)


def _listed(names: Sequence[str]) -> str:
    if len(names) > _MOST_NAMED:
        names = [*names[: _MOST_NAMED - 1], f"{len(names) - _MOST_NAMED + 1} others"]
    return f"{', '.join(names[:-1])} and {names[-1]}"
