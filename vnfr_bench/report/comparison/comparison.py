"""All that a comparison says, for the page and the workbook alike."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from vnfr_bench.report.comparison.answer import Answer, answer_to
from vnfr_bench.report.comparison.bill import bill_part
from vnfr_bench.report.comparison.contrast import Contrast, against_first
from vnfr_bench.report.comparison.costs import costs_part
from vnfr_bench.report.comparison.input_table import inputs_part
from vnfr_bench.report.comparison.option import Option, with_plans
from vnfr_bench.report.comparison.part import Part
from vnfr_bench.report.comparison.protection import chains_part, protection_part
from vnfr_bench.report.comparison.reading import read_options
from vnfr_bench.report.comparison.runbook import runbook_part
from vnfr_bench.report.comparison.settings import settings_part
from vnfr_bench.report.plans.cells import tab
from vnfr_bench.report.plans.wording import size

_BASIS = (
    "Every cost and outage was recomputed from each folder’s instance.json and plan.json. The "
    "bounds, which say how far a plan may be from the best, are as each run stated them. The files "
    "name no currency, so all costs are taken to be in the same one."
)


@dataclass(frozen=True)
class Comparison:
    options: Sequence[Option]
    answers: Sequence[Answer]
    """For each option after the first."""
    parts: Sequence[Part]

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(warning for option in self.options for warning in option.warnings)


def comparison_of(folders: Sequence[Path]) -> Comparison:
    options = read_options(folders)
    contrasts = against_first(options)
    answers = [answer_to(contrast) for contrast in contrasts]
    return Comparison(options, answers, list(_parts(options, contrasts)))


def _parts(options: Sequence[Option], contrasts: Sequence[Contrast]) -> Iterator[Part]:
    """Plans are held against the first that there is."""
    yield settings_part(options)
    yield inputs_part(contrasts)
    planned = with_plans(options)
    if len(planned) > 1:
        yield costs_part(options)
        yield bill_part(planned)
        yield protection_part(options)
        yield chains_part(against_first(planned))
        yield runbook_part(planned)
    elif planned:
        yield costs_part(options)
        yield protection_part(options)
    yield _folders_part(options)


def _folders_part(options: Sequence[Option]) -> Part:
    rows = [
        (option.name, option.folder, option.instance.name, size(option.instance))
        for option in options
    ]
    table = tab("Folders", ["Option", "Folder", "Network", "Size"], rows)
    return Part("What was compared", [_BASIS], table)
