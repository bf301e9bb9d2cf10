"""``task=compare``, which sets folders of ``task=plan`` side by side."""

from vnfr_bench.cli.arguments.config import Config
from vnfr_bench.cli.tasks.outputs import require_writable
from vnfr_bench.cli.tasks.solving import say_written
from vnfr_bench.cli.terminal.printing import complain, say
from vnfr_bench.cli.terminal.steps import doing
from vnfr_bench.report.page import COMPARISON_FILES


def compare(config: Config) -> int:
    from vnfr_bench.report.comparison.build import write_files
    from vnfr_bench.report.comparison.comparison import comparison_of
    from vnfr_bench.report.comparison.destination import require_destination
    from vnfr_bench.report.comparison.reading import require_sources

    sources = config.sources()
    out = config.needed("out")
    require_sources(sources)
    require_destination(out, sources)
    for name in COMPARISON_FILES:
        require_writable("out", out / name)
    with doing("replaying each failure"):
        comparison = comparison_of(sources)
    with doing("writing the comparison"):
        report = write_files(comparison, out)
    for warning in report.warnings:
        complain(f"warning: {warning}")
    for answer in comparison.answers:
        say(answer.headline)
        say(*(f"  {caption}: {text}" for caption, text in answer.remarks.items()))
    say_written(list(report.files))
    return 0
