"""``task=sweep``, ``task=merge`` and ``task=report``."""

import logging
import math

from vnfr_bench.cli.arguments.config import Config, as_share
from vnfr_bench.cli.terminal.printing import complain, say, say_some, say_table
from vnfr_bench.harness import SweepResult, merge_results, run_sweep, updating
from vnfr_bench.harness.axes import GIVEN
from vnfr_bench.harness.store.improved import improvement
from vnfr_bench.problem.numbers import counted
from vnfr_bench.report.sweeps.choices import Choices


def sweep(config: Config) -> int:
    from vnfr_bench.cli.terminal.progress import showing_progress

    logging.getLogger("distributed.client").disabled = True  # it logs tracebacks of what we explain
    planned = config.sweep()
    results = config.needed("results")
    choices = _choices(config)
    choices.shown([method.name for method in planned.resolved_methods()])  # refuse before any work
    try:
        with showing_progress(planned.name) as on_progress:
            outcome = run_sweep(
                planned,
                results,
                executor=config.executor(),
                memory_limit=config.memory_limit,
                force=config.keys.force,
                on_progress=on_progress,
            )
    except KeyboardInterrupt:
        again = "again without force" if config.keys.force else "again"
        raise KeyboardInterrupt(f"The finished runs are stored; run it {again} to go on.") from None
    _say_summary(outcome, choices, by_instance=planned.axis in GIVEN)
    for file, record in outcome.improved.items():
        say(f"NEW BEST on {record.value}: {record.method} has {improvement(record)}. See {file}")
    if outcome.errors:
        say(f"{counted(len(outcome.errors), 'run')} ended in error; the next sweep tries again:")
        say_some([f"{record.label}: {record.message}" for record in outcome.errors])
    say(f"Runs: {results / planned.name / 'runs.csv'}")
    report(config)
    return 1 if outcome.errors else 0


def merge(config: Config) -> int:
    results = config.needed("results")
    _choices(config)  # refuse before any work
    merged = merge_results(config.sources(), results)
    for warning in merged.warnings:
        complain(f"warning: {warning}")
    say(f"{results} has {counted(merged.runs, 'run')}, of which this merge added {merged.added}")
    if merged.repeated:
        say(f"Made more than once, and kept once: {counted(merged.repeated, 'run')}")
    return report(config)


def report(config: Config) -> int:
    from vnfr_bench.report import write_report

    results = config.needed("results")
    choices = _choices(config)
    with updating(results) as out_of_date:
        written = write_report(results, **vars(choices))
    for warning in (*out_of_date, *written.warnings):
        complain(f"warning: {warning}")
    say(f"Report: {written.files[-1]}, with {counted(len(written.files) - 1, 'other file')}")
    return 0


def _choices(config: Config) -> Choices:
    keys = config.keys
    return Choices(keys.labels or {}, keys.order or (), as_share(keys.quality))


def _say_summary(outcome: SweepResult, choices: Choices, by_instance: bool) -> None:
    from vnfr_bench.report import sweep_summary
    from vnfr_bench.report.sweeps.headline import headlines
    from vnfr_bench.report.sweeps.instance_tables import gap_tables
    from vnfr_bench.report.sweeps.ranking import overview_table, pairs_table, repeats_table
    from vnfr_bench.report.sweeps.runs import with_traces

    if not by_instance:
        summary = sweep_summary(outcome.runs, open_gaps=True)
        rows = [[_cell(value) for value in row] for row in summary.itertuples(index=False)]
        say_table([list(summary.columns), *rows], [kind.kind in "if" for kind in summary.dtypes])
    runs = with_traces(outcome.records, outcome.environments, choices)
    for table in (*gap_tables(runs), overview_table(runs), repeats_table(runs), pairs_table(runs)):
        if table.rows:
            say(f"{table.title}:")
            say_table([table.headings, *table.cells], table.numeric)
    say(headlines(runs)[0])


def _cell(value: object) -> str:
    if isinstance(value, float):
        return "-" if math.isnan(value) else f"{value:.3f}"
    return str(value)
