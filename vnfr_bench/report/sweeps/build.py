"""The whole report of a results folder: figures, tables, and one page that holds them all."""

import re
from base64 import b64encode
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path

import pandas as pd

from vnfr_bench.harness.store.improved import improvement, merit
from vnfr_bench.harness.store.load import load_all
from vnfr_bench.harness.store.record import Record
from vnfr_bench.harness.store.table import Environments
from vnfr_bench.instances.files.atomic import write_atomically, write_unless_held
from vnfr_bench.problem import InputError
from vnfr_bench.report import fonts
from vnfr_bench.report.page import Report, compiled, render
from vnfr_bench.report.sweeps.cautions import cautions
from vnfr_bench.report.sweeps.choices import QUALITY, Choices
from vnfr_bench.report.sweeps.figures import pictures_of
from vnfr_bench.report.sweeps.formats import FORMATS, Table
from vnfr_bench.report.sweeps.headline import headlines
from vnfr_bench.report.sweeps.instance_tables import gap_tables, spread_tables
from vnfr_bench.report.sweeps.parallel_drawing import drawing
from vnfr_bench.report.sweeps.provenance import environments_table, series_table
from vnfr_bench.report.sweeps.ranking import overview_table, pairs_table, repeats_table
from vnfr_bench.report.sweeps.runs import instance_count, with_traces
from vnfr_bench.report.sweeps.speed import peers_table, speedups_table
from vnfr_bench.report.sweeps.study_figures import study_pictures
from vnfr_bench.report.sweeps.tables import (
    methods_table,
    optimal_survival_table,
    points_table,
    size_table,
)
from vnfr_bench.report.sweeps.unfinished_runs import unfinished_runs_table
from vnfr_bench.report.sweeps.verdicts import shown_in, verdicts_table

_PAGE = "sweeps/page.html.j2"
_LISTED = re.compile(r'class="file">((?:figures|tables)/[\w.+-]+)(\.\w+(?:, \.\w+)+)<')
"""How a page, of any release, names the files that were written with it."""


def write_report(
    results_dir: str | Path,
    labels: Mapping[str, str] | None = None,
    order: Sequence[str] = (),
    quality: float = QUALITY,
) -> Report:
    """Write ``figures/``, ``tables/`` and ``report.html`` in ``results_dir``. It solves nothing.

    Figures and tables of the last report that this one lacks are deleted.

    Args:
        results_dir: A folder that sweeps have written to.
        labels: What figures and tables call a method, by its name, as ``{"paths": "Ours"}``.
        order: The names of the methods that come first, wherever they do not go by rank.
        quality: Time profiles and speed-ups are to a plan within this share of the best known.

    Returns:
        The files that were written, and the warnings that stand at the top of the page.
    """
    folder = Path(results_dir)
    choices = Choices(labels or {}, order, quality)
    records, environments = load_all(folder)
    if not records:
        raise InputError(f"{folder}: no stored runs to report on; run a sweep into it first")
    runs = with_traces(records, environments, choices)
    pictures = [*pictures_of(runs), *study_pictures(folder / "studies")]
    files = [file for picture in pictures for file in picture.files(folder / "figures")]

    with drawing(pictures, folder / "figures") as unwritten:
        compiled(_PAGE)
        names = [*runs["series"].unique(), *runs["point"].unique(), *runs["method"].unique()]
        warnings = (*cautions(runs), *fonts.lacking([*names, *runs["family"].unique()]))
        warnings += tuple(choices.warnings(list(runs["method_name"].unique())))
        tables = {table.name: table for table in _tables(runs, environments, folder) if table.rows}
        for name, table in tables.items():
            for suffix, text_of in FORMATS.items():
                files.append(folder / "tables" / f"{name}{suffix}")
                unwritten += write_unless_held(files[-1], text_of(table))

    page = render(
        _PAGE,
        totals=_totals(runs),
        headlines=headlines(runs),
        sweeps=list(runs["sweep"].unique()),
        warnings=warnings,
        improved=_improved(records),
        shown_in=shown_in(),
        titles={picture.name: picture.title for picture in pictures}
        | {name: table.title for name, table in tables.items()},
        pictures=pictures,
        tables=tables,
        embedded=lambda name: b64encode((folder / "figures" / f"{name}.png").read_bytes()).decode(),
    )
    files.append(folder / "report.html")
    _delete_outdated(files)
    write_atomically(files[-1], page)
    return Report(tuple(files), (*warnings, *unwritten))


def _tables(runs: pd.DataFrame, environments: Environments, folder: Path) -> list[Table]:
    return [
        overview_table(runs),
        unfinished_runs_table(runs),
        peers_table(runs),
        pairs_table(runs),
        repeats_table(runs),
        *gap_tables(runs),
        *spread_tables(runs),
        verdicts_table(runs, folder / "studies"),
        methods_table(runs),
        speedups_table(runs),
        optimal_survival_table(runs),
        size_table(runs),
        points_table(runs),
        series_table(runs),
        environments_table(runs, environments),
    ]


def _improved(records: Sequence[Record]) -> list[tuple[Record, str]]:
    """Each method's best plan on each instance where it beats the library's, however late."""
    beating = sorted(
        (record for record in records if record.beats_best_known), key=merit, reverse=True
    )
    best = {(record.sweep, str(record.value), record.method): record for record in beating}
    return [(best[key], improvement(best[key])) for key in sorted(best)]


def _totals(runs: pd.DataFrame) -> dict[str, int]:
    return {
        "runs": len(runs),
        "instances": instance_count(runs),
        "infeasible": instance_count(runs[runs["infeasible"]]),
        "runs at the limit": runs["at_limit"].sum(),
        "errors": runs["error"].sum(),
    }


def _delete_outdated(files: list[Path]) -> None:
    """Only what the old page lists, so that a user's own files in these folders stay."""
    page = files[-1]
    with suppress(OSError):
        for stem, suffixes in _LISTED.findall(page.read_text("utf-8", "replace")):
            for file in (page.parent / f"{stem}{suffix}" for suffix in suffixes.split(", ")):
                if file not in files:
                    with suppress(OSError):
                        file.unlink()
