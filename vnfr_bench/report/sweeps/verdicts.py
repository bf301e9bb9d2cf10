"""Which runs may speak for or against the paper, and the table of verdicts that they give."""

from collections.abc import Iterator

import pandas as pd

from vnfr_bench.report.formats import Row, Table
from vnfr_bench.report.sweeps.claims import (
    CLAIMS,
    FEWEST_AT_A_POINT,
    FEWEST_INSTANCES,
    Claim,
    Finding,
)

PAPER_SWEEPS = ("nodes_typeA", "nodes_typeB", "sections_typeA", "sections_typeB")


def verdicts_table(runs: pd.DataFrame) -> Table:
    caption = (
        "From the paper's sweeps under rules=paper, for each set of settings on its own. Brackets "
        "hold 95% intervals. A claim is undecided where its rule gives no answer, or the data are "
        f"too few: under {FEWEST_INSTANCES} instances, or {FEWEST_AT_A_POINT} gaps at a point. "
        "Claims 5, 6 and 9, on sharing, saturated nodes and schemes, need studies of their own."
    )
    rows: list[Row] = []
    for basis, evidence in list(_evidence(runs)) or [("", runs.iloc[:0])]:
        for claim in CLAIMS:
            verdict, measured = _judge(claim, evidence)
            rows.append({
                "claim": claim.number, "statement": claim.text, "verdict": verdict,
                "measured": measured, "rule": claim.rule, "basis": basis,
            })  # fmt: skip
    return Table("verdicts", "Verdicts on the paper's claims", caption, rows)


def _evidence(runs: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame]]:
    """For each set of settings, the largest series of each of the paper's sweeps."""
    as_named = runs["sweep"] == runs["axis"] + "_" + runs["family"]
    runs = runs[runs["sweep"].isin(PAPER_SWEEPS) & as_named & (runs["rules"] == "paper")]
    for settings, group in runs.groupby("settings"):
        largest = group.groupby("sweep")["series"].agg(lambda series: series.mode().iloc[0])
        yield f"{', '.join(largest)}: {settings}", group[group["series"].isin(largest)]


def _judge(claim: Claim, runs: pd.DataFrame) -> Finding:
    if runs.empty:
        return "undecided", "None of the paper's sweeps was run under rules=paper."
    verdict, measured = claim.judge(runs)
    if claim.about_time and runs.loc[runs["timed"], "cpu_model"].nunique() > 1:
        return "undecided", f"The times come from different CPU models. {measured}"
    return verdict, measured
