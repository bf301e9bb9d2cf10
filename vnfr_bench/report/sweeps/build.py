"""The whole report of a results folder: figures, tables, and one page that holds them all."""

from base64 import b64encode
from pathlib import Path

from vnfr_bench.harness import load_environments, load_runs
from vnfr_bench.instances import write_atomically
from vnfr_bench.problem import InputError
from vnfr_bench.report.formats import FORMATS
from vnfr_bench.report.page import Report, render
from vnfr_bench.report.sweeps.cautions import cautions
from vnfr_bench.report.sweeps.figures import draw_figures
from vnfr_bench.report.sweeps.provenance import environments_table, series_table
from vnfr_bench.report.sweeps.runs import instance_count, interpret
from vnfr_bench.report.sweeps.tables import methods_table, points_table, size_table, speedups_table
from vnfr_bench.report.sweeps.verdicts import verdicts_table


def write_report(results_dir: str | Path) -> Report:
    """Write ``figures/``, ``tables/`` and ``report.html`` in ``results_dir``. It solves nothing."""
    folder = Path(results_dir)
    stored = load_runs(folder)
    if stored.empty:
        raise InputError(f"{folder}: no stored runs to report on; run a sweep into it first")
    runs = interpret(stored)
    warnings = cautions(runs)
    pictures = list(draw_figures(runs, folder / "figures"))
    files = [path for picture in pictures for path in picture.files]

    made = [
        verdicts_table(runs),
        methods_table(runs),
        speedups_table(runs),
        size_table(runs),
        points_table(runs),
        series_table(runs),
        environments_table(runs, load_environments(folder)),
    ]
    tables = {table.name: table for table in made if table.rows}
    for name, table in tables.items():
        for suffix, text_of in FORMATS.items():
            files.append(folder / "tables" / f"{name}{suffix}")
            write_atomically(files[-1], text_of(table))

    totals = {
        "runs": len(runs),
        "instances": instance_count(runs),
        "infeasible instances": instance_count(runs[runs["infeasible"]]),
        "runs at the limit": runs["at_limit"].sum(),
        "errors": runs["error"].sum(),
    }
    files.append(folder / "report.html")
    page = render(
        "sweeps/page.html.j2",
        totals=totals,
        warnings=warnings,
        pictures=pictures,
        tables=tables,
        embedded=_embedded,
    )
    write_atomically(files[-1], page)
    return Report(tuple(files), warnings)


def _embedded(picture: Path) -> str:
    return b64encode(picture.read_bytes()).decode()
