"""The report's first lines: what holds with the plan, what holds today, and what to beware of."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from vnfr_bench.methods.moves.scope import ran_out_of_moves
from vnfr_bench.problem.numbers import counted
from vnfr_bench.report.plans.cells import first_few, number
from vnfr_bench.report.plans.facts import Facts
from vnfr_bench.report.plans.outlook import Audit, Outlook
from vnfr_bench.report.plans.wording import exposed, listed, traffic, unused_ends


@dataclass(frozen=True)
class Verdict:
    tone: Literal["good", "mixed", "bad"]
    headline: str
    explanation: str


def verdict(facts: Facts, outlook: Outlook) -> Verdict:
    if not facts.has_plan:
        return Verdict("bad", *_without_plan(facts))
    findings = facts.findings
    if not findings.survives:
        most = findings.worst[0][1]
        to = " to some single failure"
        if most < len(findings.chains_down):
            to = f", at most {most:,} to any one failure"
        headline = f"The plan leaves {exposed(findings)} exposed{to}."
        return Verdict("mixed", headline, _tried(facts) + _over_limit(facts))

    headline = "With this plan, every chain survives every single failure that a plan can cover."
    if cut_off := _cut_off(facts):
        headline += f" But {counted(len(cut_off), 'chain')} can be cut off whatever the plan."
    explanation = f"{_and_today(outlook.today)} {_tried(facts)}{_over_limit(facts)}"
    is_clear = not (cut_off or facts.result.over_limit or facts.reading.unlisted_pools)
    return Verdict("good" if is_clear else "mixed", headline, explanation)


def _without_plan(facts: Facts) -> tuple[str, str]:
    result = facts.result
    diagnosis = result.diagnosis
    if ran_out_of_moves(result):
        return "No moves were found that give a plan.", _sentences(result.messages)
    if result.status == "timeout":
        cure = f"That does not show that there is none. Run it again with a higher {result.limit}."
        return "No plan was found in the time allowed.", cure
    cure = _sentences(result.messages)
    if result.status == "error":
        return "The run failed, so there is no plan.", cure
    if diagnosis and diagnosis.stage == "budget":
        return "The budget does not cover what is needed before anything fails.", cure
    if diagnosis and diagnosis.stage == "traffic":
        emptied = f" with {listed(result.vacate)} vacated" * bool(result.vacate)
        share = result.max_utilisation
        within = f" within {number(100 * share)}% of each link" * (share != 1)
        return f"No plan carries {traffic(result.growth, result.years)}{within}{emptied}.", cure
    if diagnosis and diagnosis.lacks:
        cure = "The backups do not all fit. With the capacity under “Capacity to add”, they do."
        cure += " Without it, shortage=shed gives the plan that loses least."
    elif diagnosis and diagnosis.stage == "alone":
        cure = "Some chains cannot be protected; unprotectable=skip plans for the others."
    return "No plan protects all chains on this network.", cure


def _and_today(today: Audit | None) -> str:
    if today is None:
        return "That holds once the plan is carried out, and says nothing of today."
    if today.findings.outages:
        return f"That does not hold today, with {exposed(today.findings)} exposed."
    if today.short_links:
        links = counted(len(today.short_links), "link")
        return f"Today the backups would take more than they may on {links}."
    return "That holds today too, as the first answer below defines it."


def _tried(facts: Facts) -> str:
    findings = facts.findings
    kinds = ["site", "link", *["shared risk"] * bool(facts.instance.risks)]
    kinds += ["function of a chain"] * any(event.crashed for event in facts.events)
    tried = f"Each of {counted(findings.tried, 'failure')} was tried in turn: every {listed(kinds)}"
    if findings.lost_instances:
        tried += f", and the loss of one instance from {counted(findings.lost_instances, 'pool')}"
        tried += " (a function at a site)"
    tried += ", with the moves made" * bool(facts.moves)
    return f"{tried}. {unused_ends(facts.instance, facts.result.scheme, findings)}".rstrip()


def _over_limit(facts: Facts) -> str:
    over = [f"{chain} ({count})" for chain, count in facts.result.over_limit.items()]
    if not over:
        return ""
    return (
        f" Protection comes before max_backups={facts.result.max_backups}, which is exceeded by "
        f"{counted(len(over), 'chain')}: {first_few(over)}."
    )


def _cut_off(facts: Facts) -> set[str]:
    """The chains with a fatal failure other than that of their only source or destination."""
    return {
        fatal.chain
        for fatal in facts.findings.fatal
        if fatal.failure.kind != "node" or not facts.is_at_end(fatal.failure, fatal.chain)
    }


def _sentences(messages: Sequence[str]) -> str:
    return " ".join(f"{text[:1].upper()}{text[1:].rstrip('.:')}." for text in messages[:5])
