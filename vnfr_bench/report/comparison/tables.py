"""The shapes that several tables of a comparison share."""

from collections.abc import Mapping, Sequence

from vnfr_bench.instances.files.tab import Column, Tab
from vnfr_bench.report.plans.cells import Row, tab


def by_option(
    title: str, columns: Sequence[str | Column], rows: Mapping[str, Sequence[Row]]
) -> Tab:
    """The rows of one option after another. Of several, a first column names the option."""
    if len(rows) == 1:
        (only,) = rows.values()
        return tab(title, columns, only)
    named = [(name, *row) for name, own in rows.items() for row in own]
    return tab(title, ["Option", *columns], named)
