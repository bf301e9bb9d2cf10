"""The tables of how well each plan protects, and of the chains that gain or lose."""

from collections import Counter
from collections.abc import Sequence
from math import floor, isfinite

from vnfr_bench.instances.files.tab import Column
from vnfr_bench.problem.numbers import counted
from vnfr_bench.report.comparison.contrast import Contrast
from vnfr_bench.report.comparison.exposure import cut_off
from vnfr_bench.report.comparison.numbers import AMOUNT, NO_PLAN, Cell
from vnfr_bench.report.comparison.option import Option, with_plans
from vnfr_bench.report.comparison.part import Layout, Part, by_option
from vnfr_bench.report.plans.cells import Row, first_few, tab
from vnfr_bench.report.plans.wording import listed

_MOST_FAILURES_NAMED = 100
_MEASURES_NOTE = (
    "A chain is exposed if a single failure takes it down that some plan might cover. The loss is "
    "the traffic that goes down, times each chain’s weight, added up over those failures. Headroom "
    "is how far all traffic can grow on the same instances and modules with no new outage."
)
_CHAINS_NOTE = (
    "The failures are those that take the chain down, other than of its own two ends. Those that "
    "cut it off whatever the plan count too, since a new link may cure them."
)
_PLURALS = {"gains": "gain", "loses": "lose", "gains and loses": "gain and lose"}


def protection_part(options: Sequence[Option]) -> Part:
    measures = {option.name: _measures(option) for option in with_plans(options)}
    labels = next(iter(measures.values()))
    rows = []
    for label in labels:
        cells = [measures[option.name][label] if option.outcome else NO_PLAN for option in options]
        rows.append((label, *cells))
    columns = [Column("Measure"), *(Column(option.name, AMOUNT) for option in options)]
    table = tab("Protection", columns, rows)
    return Part("Protection", [], table, _MEASURES_NOTE, Layout(leading=1))


def chains_part(contrasts: Sequence[Contrast]) -> Part:
    """Of contrasts in which both options have plans."""
    findings = [f"{contrast.title}: {_summary(contrast)}" for contrast in contrasts]
    rows = {contrast.other.name: _rows(contrast) for contrast in contrasts}
    other = contrasts[0].other.name if len(contrasts) == 1 else "the option"
    columns: list[str | Column] = [
        "Chain",
        "Change",
        Column(f"Failures in {contrasts[0].first.name}", AMOUNT),
        Column(f"Failures in {other}", AMOUNT),
        "Newly down under",
        "No longer down under",
    ]
    table = by_option("Chains", columns, rows)
    return Part("Chains that gain or lose", findings, table, _CHAINS_NOTE)


def _measures(option: Option) -> dict[str, Cell]:
    findings = option.planned.findings
    backups = _backups_by_chain(option)
    return {
        "Chains": findings.chains,
        "Chains exposed": len(findings.chains_down),
        "Outages (a failure and a chain)": len(findings.outages),
        "Loss (Mbit/s × weight)": round(findings.loss, 9),
        "Chains that can be cut off whatever the plan": len(cut_off(option)),
        "Headroom (% over today’s traffic)": _headroom(findings.headroom.factor),
        "Backups": backups.total(),
        "Most backups of a chain": max(backups.values(), default=0),
    }


def _backups_by_chain(option: Option) -> Counter[str]:
    """One that leaves everything where it is needs no setting up, and is not counted."""
    return Counter(detour.section.chain for detour in option.planned.detours)


def _headroom(factor: float) -> Cell:
    """Rounded down, so as not to flatter."""
    if not isfinite(factor):
        return "no limit"
    return floor(round(1000 * (factor - 1), 6)) / 10


def _summary(contrast: Contrast) -> str:
    shared = len(contrast.shared_chains)
    if not shared:
        return "they have no chain in common."
    counts = Counter(change.verb for change in contrast.chains)
    phrases = [
        f"{counted(counts[verb], 'chain')} {verb if counts[verb] == 1 else plural}"
        for verb, plural in _PLURALS.items()
        if counts[verb]
    ]
    summary = f"{listed(phrases)}." if phrases else "no chain gains or loses."
    if unchanged := shared - len(contrast.chains):
        summary += f" Protection is the same for {counted(unchanged, 'chain')}."
    in_either = contrast.first.instance.chain.keys() | contrast.other.instance.chain.keys()
    if unmatched := len(in_either) - shared:
        summary += f" That leaves out {counted(unmatched, 'chain')} that only one of them has."
    return summary


def _rows(contrast: Contrast) -> list[Row]:
    return [
        (
            change.chain,
            change.verb,
            change.down_before,
            change.down_after,
            first_few(change.exposed, _MOST_FAILURES_NAMED),
            first_few(change.relieved, _MOST_FAILURES_NAMED),
        )
        for change in contrast.chains
    ]
