"""The inputs that differ, as a part of the comparison."""

from collections.abc import Sequence

from vnfr_bench.report.comparison.contrast import Contrast
from vnfr_bench.report.comparison.part import Part
from vnfr_bench.report.comparison.tables import by_option

_NOTE = "A link is not listed if its bandwidth differs only by the change in the chains on it."


def inputs_part(contrasts: Sequence[Contrast]) -> Part:
    findings = [f"{contrast.title}: {contrast.inputs.summary}" for contrast in contrasts]
    rows = {
        contrast.other.name: [
            (f"{own.kind} {own.name}", own.verb, own.field, own.before, own.after)
            for own in contrast.inputs.differences
        ]
        for contrast in contrasts
    }
    other = contrasts[0].other.name if len(contrasts) == 1 else "the option"
    headings = ["What", "Change", "Field", f"In {contrasts[0].first.name}", f"In {other}"]
    return Part("Inputs that differ", findings, by_option("Inputs", headings, rows), _NOTE)
