"""What ``scheme=failure`` would do for the chains that a fixed scheme lets go down."""

from collections import defaultdict
from dataclasses import dataclass

from vnfr_bench.problem import Failure, Instance, Replay, Result
from vnfr_bench.problem.numbers import counted
from vnfr_bench.problem.reasons import SHED


@dataclass(frozen=True)
class SchemeAdvice:
    """Numbers of chains. Each is judged alone, so together they may need more capacity."""

    whole: int
    """They have a backup for every failure that is not fatal."""
    partly: int
    """They have one for some failure that takes them down now, but not for all."""
    sharing: int
    """They go down with an instance that they share."""

    def __str__(self) -> str:
        sentences = []
        if self.sharing:
            sentences.append(
                f"{counted(self.sharing, 'chain')} can go down with the loss of a shared instance, "
                "which only scheme=failure plans for."
            )
        helped = []
        if self.whole:
            helped.append(f"{counted(self.whole, 'more chain')} in full")
        if self.partly:
            helped.append(f"{counted(self.partly, 'chain')} against more failures")
        if helped:
            sentences.append(
                f"Where capacity allows, scheme=failure protects {' and '.join(helped)}."
            )
        return " ".join(sentences)


def scheme_advice(instance: Instance, result: Result, findings: Replay) -> SchemeAdvice | None:
    """Without a plan, it speaks of the chains that were the obstacle. None if it would not help."""
    lost: dict[str, set[Failure]] = defaultdict(set)
    blamed = (
        {rejection.chain for rejection in result.diagnosis.unprotectable}
        if result.diagnosis
        else set()
    )
    shed = {rejection.chain for rejection in result.plan.rejected if rejection.kind in SHED}
    for outage in findings.outages if result.scheme != "failure" else ():
        if outage.chain in shed and outage.cause == "no backup":
            continue
        if result.has_plan or outage.chain in blamed:
            lost[outage.chain].add(outage.failure)
    if not lost:
        return None
    from vnfr_bench.methods import unprotectable  # it searches for routes, and needs no solver

    beyond: dict[str, set[Failure]] = defaultdict(set)
    for rejection in unprotectable(instance, scheme="failure"):
        beyond[rejection.chain].update(rejection.failures)
    whole = lost.keys() - beyond.keys()
    partly = sum(
        any(failure.kind != "function" for failure in lost[chain] - beyond[chain])
        for chain in lost.keys() - whole
    )
    sharing = sum(
        any(failure.kind == "instance" for failure in failures) for failures in lost.values()
    )
    found = SchemeAdvice(len(whole), partly, sharing if result.has_plan else 0)
    return found if str(found) else None
