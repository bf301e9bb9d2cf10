"""The sheets of a comparison: its sentences, and then each table in full."""

from vnfr_bench.instances.files.tab import Tab
from vnfr_bench.report.comparison.comparison import Comparison
from vnfr_bench.report.plans.cells import Row, tab


def sheets(comparison: Comparison) -> list[Tab]:
    tables = [part.sheet for part in comparison.parts if part.sheet]
    return [_summary(comparison), *tables]


def _summary(comparison: Comparison) -> Tab:
    rows: list[Row] = []
    for option, answer in zip(comparison.options[1:], comparison.answers, strict=True):
        rows.append((option.name, "The answer", answer.headline))
        rows += [(option.name, caption, text) for caption, text in answer.remarks.items()]
    rows += [(None, "Check the files", f"{warning}.") for warning in comparison.warnings]
    for part in comparison.parts:
        rows += [(None, part.heading, finding) for finding in part.findings]
        if part.sheet and part.note:
            rows.append((None, f"On the sheet “{part.sheet.title}”", part.note))
    return tab("Summary", ["Option", "What", "In words"], rows)
