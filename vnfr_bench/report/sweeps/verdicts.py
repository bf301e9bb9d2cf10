"""Which runs may speak for or against the paper, and the table of verdicts that they give."""

from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from vnfr_bench.report.sweeps.claims import (
    CLAIMS,
    FEWEST_AT_A_POINT,
    FEWEST_INSTANCES,
    Claim,
    Finding,
)
from vnfr_bench.report.sweeps.formats import Row, Table
from vnfr_bench.report.sweeps.runs import of_the_paper
from vnfr_bench.report.sweeps.studies import CLAIMS as STUDIED_CLAIMS
from vnfr_bench.report.sweeps.studies import DAMAGED, STUDIES, Study


def verdicts_table(runs: pd.DataFrame, studies: Path | None = None) -> Table:
    """A study in the folder ``studies`` has more instances than the sweeps, so it comes first.

    Without a study or any of the paper's sweeps, the table has no rows.
    """
    caption = (
        "The paper is Carlinet et al., INOC 2019. Its sweeps are judged under rules=paper, for "
        "each set of settings on its own; claims 4, 5, 6, 9 and 10 by their studies, where "
        "studies/ has them. Brackets hold 95% intervals. A claim is undecided where its rule gives "
        f"no answer, or the data are too few: under {FEWEST_INSTANCES} instances, or "
        f"{FEWEST_AT_A_POINT} gaps at a point."
    )
    runs = runs.assign(method=runs["method_name"])
    studied = {
        number: found for number, study in STUDIES.items() if (found := _read(study, studies))
    }
    without_sweeps = [("studies", runs.iloc[:0])] * bool(studied)
    rows: list[Row] = []
    for basis, evidence in list(_evidence(runs)) or without_sweeps:
        for claim in sorted((*CLAIMS, *STUDIED_CLAIMS), key=lambda claim: claim.number):
            verdict, measured = studied.get(claim.number) or _judge(claim, evidence)
            if verdict == "undecided" and claim.number in STUDIES.keys() - studied.keys():
                script = STUDIES[claim.number].script
                measured += f" Run experiments/{script}.py with --out RESULTS/studies."
            rows.append({
                "claim": claim.number, "statement": claim.text, "verdict": verdict,
                "measured": measured, "rule": claim.rule, "basis": basis,
            })  # fmt: skip
    return Table("verdicts", "Verdicts on the paper's claims", caption, rows)


def shown_in() -> dict[int, tuple[str, ...]]:
    """For each claim, the names of the figures and tables that may bear on it."""
    names = {claim.number: claim.shown_in for claim in (*CLAIMS, *STUDIED_CLAIMS)}
    return names | {number: (study.script, *names[number]) for number, study in STUDIES.items()}


def _read(study: Study, folder: Path | None) -> Finding | None:
    if folder is None or not (file := folder / study.file).is_file():
        return None
    try:
        verdict, measured = study.judge(pd.read_csv(file))
    except DAMAGED:
        return "undecided", f"studies/{file.name} is damaged; run its script again."
    return verdict, f"{measured} (From studies/{file.name}.)"


def _evidence(runs: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame]]:
    """For each set of settings, the largest series of each of the paper's sweeps."""
    runs = runs[of_the_paper(runs) & (runs["repeat"] == 0)]  # each instance counts once
    for settings, group in runs.groupby("settings"):
        largest = group.groupby("sweep")["series"].agg(lambda series: series.mode().iloc[0])
        yield f"{', '.join(largest)}: {settings}", group[group["series"].isin(largest)]


def _judge(claim: Claim, runs: pd.DataFrame) -> Finding:
    if claim.judge is None:
        return "undecided", "No sweep tests it."
    if runs.empty:
        return "undecided", "None of the paper's sweeps was run under rules=paper."
    verdict, measured = claim.judge(runs)
    if claim.about_time and runs.loc[runs["timed"], "cpu_model"].nunique() > 1:
        return "undecided", f"The times come from different CPU models. {measured}"
    return verdict, measured
