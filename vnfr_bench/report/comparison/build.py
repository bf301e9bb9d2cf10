"""Writes a comparison's folder: one page and a workbook."""

from collections.abc import Iterable
from pathlib import Path

from vnfr_bench.instances import write_atomically
from vnfr_bench.instances.files.xlsx import write_workbook
from vnfr_bench.problem import InputError
from vnfr_bench.report.comparison.comparison import Comparison, comparison_of
from vnfr_bench.report.comparison.destination import require_destination
from vnfr_bench.report.comparison.numbers import shown
from vnfr_bench.report.comparison.printing import has_long_word, strips
from vnfr_bench.report.comparison.reading import require_sources
from vnfr_bench.report.comparison.sheets import sheets
from vnfr_bench.report.page import COMPARISON_FILES, Report, render
from vnfr_bench.report.plans.wording import left_to_right
from vnfr_bench.report.replacing import replacing
from vnfr_bench.version import __version__


def write_comparison(sources: Iterable[str | Path], folder: str | Path) -> Report:
    """Set plans side by side, in ``comparison.xlsx`` and ``report.html``.

    They say what each costs against the first and for what change in protection, and what differs
    in the settings, the inputs, the bill and the runbook. Every cost and outage is recomputed, and
    nothing is solved.

    Args:
        sources: Two or more folders of ``write_plan_report``, each with ``instance.json`` and
            ``plan.json``. The others are held against the first.
        folder: Where the files go. They replace an earlier comparison's all at once. A folder that
            holds a plan or another report is refused.
    """
    folders = _as_paths(sources)
    require_sources(folders)
    require_destination(Path(folder), folders)
    return write_files(comparison_of(folders), Path(folder))


def write_files(comparison: Comparison, folder: Path) -> Report:
    book, page = COMPARISON_FILES
    text = _page(comparison)
    with replacing(folder, COMPARISON_FILES) as draft:
        require_destination(folder, ())  # a plan may have been written there meanwhile
        write_workbook(sheets(comparison), draft / book)
        write_atomically(draft / page, text)
    return Report((folder / book, folder / page), comparison.warnings)


def _as_paths(sources: Iterable[str | Path]) -> list[Path]:
    if isinstance(sources, str | Path):
        return [Path(sources)]
    paths = []
    for source in sources:
        if not isinstance(source, str | Path):
            raise InputError(
                f"sources must be folders, not {type(source).__name__}; "
                "write each plan with write_plan_report first"
            )
        paths.append(Path(source))
    return paths


def _page(comparison: Comparison) -> str:
    return render(
        "comparison/page.html.j2",
        comparison=comparison,
        workbook=COMPARISON_FILES[0],
        shown=shown,
        strips=strips,
        has_long_word=has_long_word,
        left_to_right=left_to_right,
        version=__version__,
    )
