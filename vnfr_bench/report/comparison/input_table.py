"""The inputs that differ, as a part of the comparison."""

from collections.abc import Sequence

from vnfr_bench.report.comparison.contrast import Contrast
from vnfr_bench.report.comparison.part import Part, by_option

_NOTE = "A link is not listed if its bandwidth differs only by the change in the chains on it."


def inputs_part(contrasts: Sequence[Contrast]) -> Part:
    findings = [f"{contrast.title}: {contrast.inputs.summary}" for contrast in contrasts]
    rows = {
        contrast.other.name: [
            (f"{change.kind} {change.name}", change.verb, change.field, change.before, change.after)
            for change in contrast.inputs.differences
        ]
        for contrast in contrasts
    }
    other = contrasts[0].other.name if len(contrasts) == 1 else "the option"
    headings = ["What", "Change", "Field", f"In {contrasts[0].first.name}", f"In {other}"]
    return Part("Inputs that differ", findings, by_option("Inputs", headings, rows), _NOTE)
