"""The headline for each option: what it costs against the first, and for what protection."""

from collections.abc import Iterator
from dataclasses import dataclass

from vnfr_bench.problem.numbers import counted
from vnfr_bench.report.comparison.comparability import unlike_sentences
from vnfr_bench.report.comparison.contrast import Contrast
from vnfr_bench.report.comparison.exposure import cut_off
from vnfr_bench.report.comparison.noise import (
    cost_may_be_noise,
    loss_may_be_noise,
    noise_sentences,
)
from vnfr_bench.report.comparison.option import Option
from vnfr_bench.report.plans.cells import number, price
from vnfr_bench.report.plans.wording import exposed, listed

_WHY_NO_PLAN = {
    "infeasible": "its run found that there is none",
    "timeout": "its run found none in the time allowed, though there may be one",
    "error": "its run failed",
}


@dataclass(frozen=True)
class Answer:
    headline: str
    remarks: dict[str, str]
    """By their captions."""
    needs_care: bool
    """Whether the headline alone could mislead."""


def answer_to(contrast: Contrast) -> Answer:
    remarks = {"What differs": _causes(contrast)}
    if not contrast.has_plans:
        return Answer(_without_plans(contrast), remarks, needs_care=True)
    remarks["How sure it is"] = " ".join(noise_sentences(contrast))
    if unlike := unlike_sentences(contrast):
        remarks["Not like for like"] = " ".join(unlike)
    headline = f"{_cost(contrast)}, {_protection(contrast)}."
    if doubt := _doubt(contrast):
        headline += f" {doubt}"
    return Answer(headline, remarks, needs_care=bool(unlike or doubt))


def _causes(contrast: Contrast) -> str:
    if contrast.causes:
        return f"{contrast.other.quoted} has {listed(contrast.causes)}."
    return "Nothing in the inputs, or in the settings that a plan records."


def _without_plans(contrast: Contrast) -> str:
    first, other = contrast.options
    return f"{_alone(other)} {_alone(first)} So there is no difference in cost to give."


def _alone(option: Option) -> str:
    if option.outcome is None:
        return f"{option.quoted} has no plan: {_WHY_NO_PLAN[option.status]}."
    cost = price(option.outcome.cost.total)
    return f"{option.quoted} costs {cost}, with {exposed(option.outcome.findings)} exposed."


def _cost(contrast: Contrast) -> str:
    first, other = contrast.options
    old = first.planned.cost.total
    extra = contrast.extra_cost
    if not extra:
        return f"{other.quoted} costs the same as {first.quoted} ({price(old)})"
    figures = f"{price(other.planned.cost.total)} against {price(old)}"
    if old:
        sign = "+" if extra > 0 else "−"
        figures += f", {sign}{_percent(abs(extra) / old)}"
    direction = "more" if extra > 0 else "less"
    return f"{other.quoted} costs {price(abs(extra))} {direction} than {first.quoted} ({figures})"


def _percent(share: float) -> str:
    percent = 100 * share
    return f"{percent:,.1f}%" if percent >= 0.1 else f"{percent:.1g}%"


def _protection(contrast: Contrast) -> str:
    first, other = contrast.options
    changes = ", and ".join(_changes_in_protection(contrast))
    now_exposed = f"{exposed(other.planned.findings)} exposed"
    if not contrast.shared_chains and first.instance.chains:
        return f"for other chains: {now_exposed}, against {exposed(first.planned.findings)}"
    if not (changes or contrast.chains):
        return f"for the same protection: {now_exposed}"
    if not contrast.chains and first.instance.chain.keys() == other.instance.chain.keys():
        return f"and the same failures take the same chains down, but with {changes}"
    changes = changes or f"it changes for {counted(len(contrast.chains), 'chain')}"
    return f"for {_direction(contrast)} protection: {changes}"


def _changes_in_protection(contrast: Contrast) -> Iterator[str]:
    before, after = (option.planned.findings for option in contrast.options)
    if len(before.chains_down) != len(after.chains_down):
        yield f"{exposed(after)} exposed instead of {len(before.chains_down):,}"
    if contrast.extra_loss:
        yield f"a loss of {number(after.loss)} instead of {number(before.loss)}"
    old, new = (len(cut_off(option)) for option in contrast.options)
    if old != new:
        yield f"{counted(new, 'chain')} that no plan can keep from being cut off instead of {old:,}"


def _direction(contrast: Contrast) -> str:
    """Better or worse only where the loss and every chain agree."""
    old, new = (len(cut_off(option)) for option in contrast.options)
    harms = [harm for harm in (contrast.extra_loss, new - old) if harm]
    verbs = {change.verb for change in contrast.chains}
    if all(harm < 0 for harm in harms) and verbs == {"gains"}:
        return "better"
    if all(harm > 0 for harm in harms) and verbs == {"loses"}:
        return "worse"
    return "different"


def _doubt(contrast: Contrast) -> str:
    doubted = []
    if cost_may_be_noise(contrast):
        doubted.append("in cost")
    if loss_may_be_noise(contrast):
        doubted.append("in loss")
    return f"The difference {listed(doubted)} could be search noise." if doubted else ""
