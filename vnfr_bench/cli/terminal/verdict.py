"""The replay's verdict: which chains go down, under what, and the cure."""

import shlex
from collections import Counter, defaultdict

from vnfr_bench.cli.arguments.config import Config
from vnfr_bench.cli.terminal.printing import complain, say, say_some, some
from vnfr_bench.problem import Loss, Replay, SectionKey, Settings
from vnfr_bench.problem.numbers import counted
from vnfr_bench.report.plans.rescue import Rescue

_MOST_FAILURES = 3


def say_replay(findings: Replay, settings: Settings) -> None:
    fatal = Counter(fatality.failure for fatality in findings.fatal)
    if findings.survives:
        others = counted(findings.tried - len(fatal), "single failure")
        say(f"Replay: no outage; the plan survives all {others} that are fatal to no chain")
    else:
        _say_outages(findings, settings)
    if fatal:
        names = [
            f"{failure} ({counted(chains, 'chain')})" for failure, chains in fatal.most_common()
        ]
        say(
            f"Fatal: {counted(len(fatal), 'failure')} at a chain's end or on its only way, "
            f"which no plan can cover: {some(names)}"
        )


def say_rescue(rescue: Rescue | None, config: Config) -> None:
    if rescue:
        keys = config.keys
        words = [f"instance={keys.instance}", "scheme=failure"]
        if keys.task == "plan":
            words = ["task=plan", *words, f"out={keys.out}"]
        else:
            words = ["task=solve", *words, "unprotectable=skip"]
        say(f"{rescue} Run:", f"  python -m vnfr_bench {shlex.join(words)}")


def warn_of_outages(findings: Replay, settings: Settings) -> None:
    """For a plan that does all that it was asked to do, and still lets chains go down."""
    if cures := _cures(findings, settings):
        complain(
            f"warning: this plan would not survive every single failure; use {' '.join(cures)}"
        )


def _say_outages(findings: Replay, settings: Settings) -> None:
    worst = findings.worst
    causes = Counter(outage.cause for outage in findings.outages).most_common()
    names = [
        f"{failure} ({counted(chains, 'chain')})" for failure, chains in worst[:_MOST_FAILURES]
    ]
    say(
        f"Replay: {len(findings.chains_down)} of {counted(findings.chains, 'chain')} can go down, "
        f"under {len(worst)} of {counted(findings.tried, 'single failure')}",
        f"  Worst: {', '.join(names)}",
        f"  Outages by cause: {', '.join(f'{cause} ({number})' for cause, number in causes)}",
    )
    lost: dict[SectionKey, list[Loss]] = defaultdict(list)
    for loss in findings.losses:
        if loss.cause != "no backup" or settings.scheme != "failure":  # or it is listed above
            lost[loss.section].append(loss)
    say_some([_first_of(losses) for losses in lost.values()])
    if cures := _cures(findings, settings):
        say(f"  Cure: solve with {' '.join(cures)}")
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
