"""The claims that need a study of their own, judged from the runs that its script has stored."""

from collections.abc import Callable
from dataclasses import dataclass

import pandas as pd

from vnfr_bench.report.statistics import brief, mean_interval, percent_interval
from vnfr_bench.report.sweeps import claims
from vnfr_bench.report.sweeps.claims import FEWEST_INSTANCES, TWO_PARTS, Claim, Finding

DAMAGED = (OSError, ValueError, KeyError, TypeError, AttributeError)
"""What reading or judging the file of a study may raise."""
_NOISE = 1e-8
"""Two costs that differ by a smaller share are the same."""


@dataclass(frozen=True)
class Study:
    """``experiments/SCRIPT.py`` writes ``SCRIPT_runs.csv``, which ``judge`` takes."""

    script: str
    judge: Callable[[pd.DataFrame], Finding]
    amounts: Callable[[pd.DataFrame], pd.DataFrame]
    """For its figure: the ``group`` and the ``amount`` of each instance."""
    label: str

    @property
    def file(self) -> str:
        return f"{self.script}_runs.csv"


def _trend_gaps(runs: pd.DataFrame) -> pd.DataFrame:
    case = ["sweep", "value", "replicate"]
    optima = runs[runs["status"] == "optimal"].groupby(case)["cost"].min().rename("optimum")
    runs = runs[runs["status"] == "feasible"].join(optima, on=case)
    return runs.assign(
        axis="sections", sections=runs["value"], point=runs["value"], series=runs["sweep"],
        family=runs["sweep"].str.removeprefix("sections_"),
        gap_pct=100 * (runs["cost"] - runs["optimum"]) / runs["optimum"],
    )  # fmt: skip


def _trend(runs: pd.DataFrame) -> Finding:
    return claims.opposite_trends(_trend_gaps(runs))


def _trend_amounts(runs: pd.DataFrame) -> pd.DataFrame:
    gaps = _trend_gaps(runs).query("method == 'dc'")
    return _amounts(gaps["family"] + ", " + gaps["value"].astype(str), gaps["gap_pct"])


def _sharing_amounts(runs: pd.DataFrame) -> pd.DataFrame:
    proved = runs[(runs.filter(like="_status") == "optimal").all(axis=1)]
    return _amounts(proved["regime"], 100 * (1 - proved["shared"] / proved["dedicated"]))


def _sharing(runs: pd.DataFrame) -> Finding:
    proved = _sharing_amounts(runs)
    saving = proved["amount"]
    as_published = proved["group"].str.startswith("Table 3")
    published = saving[as_published]
    scarce = mean_interval(saving[~as_published])
    cheaper = int((published > 0).sum())
    if min(len(published), scarce.count) < FEWEST_INSTANCES:
        return "undecided", f"Only {len(proved)} instances were solved under every protection."
    measured = (
        f"With Table 3's ranges, sharing is cheaper on {cheaper} of {len(published)} instances. "
        f"With scarce bandwidth or rate it saves {scarce.text('%')} on {scarce.count}."
    )
    return claims.combined([not cheaper, claims.holds(scarce.low, scarce.high)]), measured


def _slots_amounts(runs: pd.DataFrame) -> pd.DataFrame:
    return _amounts(runs["regime"], runs["gap_pct"])


def _slots(runs: pd.DataFrame) -> Finding:
    gaps = runs["gap_pct"].dropna()
    if not (missed := int((gaps > 0).sum())) and len(gaps) < FEWEST_INSTANCES:
        return "undecided", f"Only {len(gaps)} instances were compared."
    measured = (
        f"Where no node can fill, dc misses the optimum on {missed} of {len(gaps)} instances, "
        f"by up to {brief(gaps.max())}%."
    )
    return "not reproduced" if missed else "reproduced", measured


def _schemes_amounts(runs: pd.DataFrame) -> pd.DataFrame:
    solved = runs.dropna(subset=["function", "segment", "chain"])
    group = solved["family"] + ", " + solved["protection"]
    return _amounts(group, 100 * (solved["function"] / solved["chain"] - 1))


def _schemes(runs: pd.DataFrame) -> Finding:
    solved = runs.dropna(subset=["function", "segment", "chain"])
    if len(solved) < FEWEST_INSTANCES:
        return "undecided", f"Only {len(solved)} cases were solved under every scheme."
    cheaper = int((solved["function"] < solved["chain_bound"] * (1 - _NOISE)).sum())
    dearer = int((solved["function_bound"] > solved["chain"] * (1 + _NOISE)).sum())
    surely, possibly = (
        percent_interval(count, len(solved)) for count in (cheaper, len(solved) - dearer)
    )
    measured = f"Of {len(solved)} cases, sections are cheaper in {cheaper} and dearer in {dearer}."
    return claims.mostly(surely, possibly), measured


def _saving_by_moves(runs: pd.DataFrame) -> pd.Series:
    """Moving nothing is one choice of moves, so a dearer plan is a saving of 0."""
    saving = 100 * (1 - runs["moved"] / runs["unmoved"].where(runs["unmoved"] > 0))
    return saving.mask(saving <= 100 * _NOISE, 0.0)


def _moves_amounts(runs: pd.DataFrame) -> pd.DataFrame:
    return _amounts(runs["case"], _saving_by_moves(runs))


def _moves(runs: pd.DataFrame) -> Finding:
    solved = runs.dropna(subset=["unmoved", "moved"])
    paid = solved[solved["unmoved"] > 0]
    if len(paid) < FEWEST_INSTANCES:
        return "undecided", f"Only {len(paid)} instances have both plans and cost anything unmoved."
    saving = _saving_by_moves(paid)
    is_found = saving > 0
    proved = int((is_found & (paid["moved"] < paid["unmoved_bound"] * (1 - _NOISE))).sum())
    ruled_out = int((~is_found & (paid["bound"] >= paid["unmoved"] * (1 - _NOISE))).sum())
    measured = (
        f"On {len(paid)} instances, moves save a mean of {mean_interval(saving).text('%')}, from "
        f"{brief(saving.min())}% to {brief(saving.max())}%. The saving is proved on {proved}. None "
        f"was found on {(~is_found).sum()}, and on {ruled_out} of those a bound rules one out."
    )
    if free := len(solved) - len(paid):
        measured += f" Counted apart: {free} that cost nothing unmoved."
    if unsolved := len(runs) - len(solved):
        measured += f" Left out: {unsolved} without both plans."
    if proved:
        return "reproduced" if 2 * proved > len(paid) else "partly", measured
    return "not reproduced" if ruled_out == len(paid) else "undecided", measured


def _amounts(group: pd.Series, amount: pd.Series) -> pd.DataFrame:
    return pd.DataFrame({"group": group, "amount": amount})


STUDIES = {
    4: Study("claim4_trend", _trend, _trend_amounts, "Gap of dc by type and sections (%)"),
    5: Study("claim5_sharing", _sharing, _sharing_amounts, "Saving by sharing (%)"),
    6: Study("claim6_slots", _slots, _slots_amounts, "Gap of dc where no node can fill (%)"),
    9: Study("claim9_schemes", _schemes, _schemes_amounts, "Cost of sections above chains (%)"),
    10: Study("claim10_moves", _moves, _moves_amounts, "Saving by moves (%)"),
}
CLAIMS = (
    Claim(
        5, "Sharing saves nothing on the paper's instances, and saves once a capacity binds.",
        "The first part holds if sharing is never cheaper with Table 3's ranges. The second holds "
        f"if the interval of its mean saving under scarcity is above zero. {TWO_PARTS}",
    ),
    Claim(
        6, "DC-VNFR is optimal whenever no node is saturated.",
        "Not reproduced if it misses a proved optimum where no node can fill.",
    ),
    Claim(
        9, "Protecting sections costs less than protecting whole chains.",
        "As claim 1, for the share of cases in which a bound proves it.",
    ),
    Claim(
        10, "Choosing the nominal placement with the backups gives cheaper plans.",
        "Moves are free, so they are never dearer. A saving is proved if the plan with moves is "
        "below the bound without them. Of the instances that cost anything unmoved: reproduced if "
        "that is so on more than half, partly if on some, and not reproduced if a bound over all "
        "moves rules a saving out on every one.",
    ),
)  # fmt: skip
