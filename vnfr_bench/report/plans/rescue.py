"""What ``scheme=failure`` would do for the chains that a fixed scheme lets go down."""

import re
from collections import defaultdict
from dataclasses import dataclass

from vnfr_bench.problem import Failure, Instance, Replay, Result, Settings
from vnfr_bench.problem.numbers import counted, show
from vnfr_bench.problem.reasons import SHED

_PLAIN_WORD = re.compile(r"(?!(null|true|false|inf|nan)$)[a-z][a-z0-9_-]*", re.I | re.ASCII)


@dataclass(frozen=True)
class Rescue:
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
        helped = [f"{counted(self.whole, 'more chain')} in full"] * bool(self.whole)
        helped += [f"{counted(self.partly, 'chain')} against more failures"] * bool(self.partly)
        if helped:
            sentences.append(
                f"Where capacity allows, scheme=failure protects {' and '.join(helped)}."
            )
        return " ".join(sentences)


def kept_keys(result: Result | Settings) -> list[str]:
    """Its traffic, its rules and its budget as on a command line, unless they are the defaults."""
    keys = [f"growth={show(result.growth)}"] * (result.growth != 1)
    keys += [f"years={show(result.years)}"] * (result.years != 0)
    if result.move_cost is not None:
        keys.append(f"move_cost={show(result.move_cost)}")
    keys += [f"vacate=[{','.join(map(_list_item, result.vacate))}]"] * bool(result.vacate)
    keys += [f"max_utilisation={show(result.max_utilisation)}"] * (result.max_utilisation != 1)
    keys += [f"max_backups={result.max_backups}"] * (result.max_backups is not None)
    if result.budget is not None:
        return [*keys, f"budget={show(result.budget)}"]
    return keys + ["shortage=shed"] * (result.shortage == "shed")


def _list_item(name: str) -> str:
    """In quotes, unless the command line would read it as the same text without."""
    if _PLAIN_WORD.fullmatch(name):
        return name
    escaped = re.sub(r'(\\*)("|$)', lambda found: 2 * found[1] + '\\"' * bool(found[2]), name)
    return f'"{escaped}"'


def rescue(instance: Instance, result: Result, findings: Replay) -> Rescue | None:
    """Without a plan, it speaks of the chains that were the obstacle. None if it would not help."""
    lost: dict[str, set[Failure]] = defaultdict(set)
    blamed = {r.chain for r in result.diagnosis.unprotectable} if result.diagnosis else set()
    shed = {r.chain for r in result.plan.rejected if r.kind in SHED}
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
    sharing = sum(any(failure.kind == "instance" for failure in own) for own in lost.values())
    found = Rescue(len(whole), partly, sharing if result.has_plan else 0)
    return found if str(found) else None
