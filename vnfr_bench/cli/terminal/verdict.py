"""The replay's verdict: which chains go down, under what, and the cure."""

import shlex
from collections import Counter, defaultdict
from math import floor
from textwrap import wrap

from vnfr_bench.cli.arguments.config import Config
from vnfr_bench.cli.terminal.printing import complain, say, say_some, say_table, some
from vnfr_bench.instances import Reading
from vnfr_bench.problem import Loss, Replay, Result, SectionKey, Settings
from vnfr_bench.problem.conditions import Conditions
from vnfr_bench.problem.numbers import counted, show
from vnfr_bench.report.plans.answers import Answer
from vnfr_bench.report.plans.command_line import kept_keys
from vnfr_bench.report.plans.impacts import Impact, impacts, loss_unit
from vnfr_bench.report.plans.outlook import Curve
from vnfr_bench.report.plans.scheme_advice import SchemeAdvice
from vnfr_bench.report.plans.wording import traffic, unused_ends

_MOST_FAILURES = 3


def say_replay(reading: Reading, findings: Replay, settings: Settings) -> None:
    today = reading.instance
    fatal = impacts(today, findings.fatal)
    if findings.survives:
        others = counted(findings.tried - len(fatal), "single failure")
        say(f"Replay: no outage; the plan survives all {others} that are fatal to no chain")
    elif findings.overloads:
        grown = "grown " * Conditions.of(settings).has_growth
        say(f"Replay: the {grown}traffic does not fit, even without a failure")
    if findings.outages:
        _say_outages(impacts(today, findings.outages), findings, settings, loss_unit(today))
    if circuits := reading.unnamed_circuits:
        say(f"  This takes repeated rows for parallel circuits that fail apart: {some(circuits)}")
    if pools := reading.unlisted_pools:
        say(f"  This counts on instances that deployed has no row for: {some(pools)}")
    if fatal:
        say(
            f"Fatal: {counted(len(fatal), 'failure')} at a chain's end or on its only way, "
            f"which no plan can cover: {some(_named(fatal))}"
        )
    say(*wrap(unused_ends(today, settings.scheme, findings), 100))


def say_headroom(findings: Replay, years: float = 0) -> None:
    if (room := findings.headroom).limit:
        when = f"when {room.failure} fails" if room.failure else "without any failure"
        factor = show(floor(round(room.factor * 1000, 6)) / 1000)
        basis = traffic(years=years) if years else "today's traffic"
        say(f"Headroom: {factor} times {basis}; then {room.limit} is full, {when}")


def say_answer(answer: Answer) -> None:
    say(f"{answer.question} {answer.short}.", *(f"  {line}" for line in wrap(answer.text, 98)))


def say_curve(curve: Curve) -> None:
    points = [(budget, result.cost, result.loss, result.loss_bound) for budget, result in curve]
    rows = [["-" if amount is None else show(amount) for amount in point] for point in points]
    say("Loss against cost, with the loss in Mbit/s times weight:")
    say_table([["budget", "cost", "loss", "its bound"], *rows], right=[True] * 4)


def _named(ranked: list[Impact]) -> list[str]:
    return [f"{impact.failure} ({counted(len(impact.chains), 'chain')})" for impact in ranked]


def say_scheme_advice(scheme_advice: SchemeAdvice | None, result: Result, config: Config) -> None:
    if scheme_advice:
        keys = config.keys
        words = [f"instance={keys.instance}", "scheme=failure", *kept_keys(result)]
        if keys.task == "plan":
            words = ["task=plan", *words, f"out={keys.out}"]
        else:
            words = ["task=solve", *words, "unprotectable=skip"]
        say(f"{scheme_advice} Run:", f"  python -m vnfr_bench {shlex.join(words)}")


def warn_of_outages(findings: Replay, settings: Settings) -> None:
    """For a plan that does all that it was asked to do, and still lets chains go down."""
    if cures := _cures(findings, settings):
        complain(
            f"warning: this plan would not survive every single failure; use {' '.join(cures)}"
        )


def _say_outages(worst: list[Impact], findings: Replay, settings: Settings, unit: str) -> None:
    causes = Counter(outage.cause for outage in findings.outages).most_common()
    say(
        f"Replay: {len(findings.chains_down)} of {counted(findings.chains, 'chain')} can go down, "
        f"under {len(worst)} of {counted(findings.tried, 'single failure')}",
        f"  Worst: {', '.join(_named(worst[:_MOST_FAILURES]))}",
        f"  Loss: {show(findings.loss)} {unit}, which is weight times rate over all outages",
        f"  Outages by cause: {', '.join(f'{cause} ({number})' for cause, number in causes)}",
    )
    lost: dict[SectionKey, list[Loss]] = defaultdict(list)
    for loss in findings.losses:
        if loss.cause != "no backup" or settings.scheme != "failure":  # or it is listed above
            lost[loss.section].append(loss)
    say_some([_first_of(losses) for losses in lost.values()])
    if cures := _cures(findings, settings):
        say(f"  Cure: solve with {' '.join(cures)}")
    elif settings.budget is not None:
        say("  Cure: a higher budget, or what each line under Rejected lacks")
    elif settings.shortage == "shed":
        say("  Cure: more slots, bandwidth or upgrades, or what each line under Rejected lacks")
    elif settings.unprotectable == "skip":
        say("  Cure: add the slots, links or latency that each line under Rejected lacks")
    else:
        say("  Cure: give every section a valid backup")


def _cures(findings: Replay, settings: Settings) -> list[str]:
    """The settings that address these outages."""
    causes = {outage.cause for outage in findings.outages} - {"no backup"}
    cures = ["rules=strict"] * (settings.rules == "paper")
    if "too few instances left" in causes:
        return [*cures, "scheme=failure"]
    cures += ["scheme=segment"] * ("no section answers it" in causes)
    cures += ["protection=scenario"] * (settings.protection == "shared")
    return cures if causes else []


def _first_of(losses: list[Loss]) -> str:
    others = len(losses) - 1
    return (
        f"{losses[0]}; also under {counted(others, 'other failure')}" if others else str(losses[0])
    )
