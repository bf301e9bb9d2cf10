"""Warnings that two costs, or two losses, are not like for like."""

from collections.abc import Iterator
from dataclasses import replace
from math import fsum

from vnfr_bench.problem.check import check_under
from vnfr_bench.report.comparison.contrast import Contrast
from vnfr_bench.report.comparison.input_records import PRICES, WEIGHT
from vnfr_bench.report.comparison.numbers import is_same
from vnfr_bench.report.comparison.option import Option
from vnfr_bench.report.plans.cells import number, price


def unlike_sentences(contrast: Contrast) -> list[str]:
    return [
        *_traffic(contrast),
        *_schemes(contrast),
        *_billing(contrast),
        *_weaker_rules(contrast),
        *_valuations(contrast),
        *_baselines(contrast),
    ]


def _traffic(contrast: Contrast) -> Iterator[str]:
    first, other = contrast.options
    if not contrast.shared_chains and (first.instance.chains or other.instance.chains):
        yield "They have no chain in common, so these are the costs of different things."
        return
    before = _rates(first)
    after = _rates(other)
    if all(is_same(before.get(chain), after.get(chain)) for chain in before | after):
        return
    old_total = fsum(before.values())
    new_total = fsum(after.values())
    if is_same(old_total, new_total):
        yield "They are sized for other traffic: as much in all, but not chain by chain."
    else:
        yield (
            f"They are sized for other traffic: {number(new_total)} Mbit/s in {other.quoted}, and "
            f"{number(old_total)} in {first.quoted}."
        )


def _rates(option: Option) -> dict[str, float]:
    return {chain.id: chain.rate for chain in option.planned.instance.chains}


def _schemes(contrast: Contrast) -> Iterator[str]:
    first, other = contrast.options
    if first.is_fixed != other.is_fixed:
        fixed, rerouting = (first, other) if first.is_fixed else (other, first)
        yield (
            f"The schemes differ: {rerouting.quoted} needs a network that can tell what has failed "
            f"and reroute for it, which is not in its cost, and {fixed.quoted} switches to preset "
            "routes. Their losses count failed functions differently."
        )
    elif first.settings.scheme != other.settings.scheme:
        yield (
            "The schemes differ: they cut a chain into other stretches, so their backups do not "
            "cover the same failures."
        )


def _billing(contrast: Contrast) -> Iterator[str]:
    """Any plan can be billed by its peaks, which shows what the billing alone accounts for."""
    first, other = contrast.options
    if first.settings.billing == other.settings.billing:
        return
    by_route, by_peak = (first, other) if first.settings.billing == "route" else (other, first)
    settings = replace(by_route.settings, billing="peak")
    cost = check_under(by_route.instance, by_route.planned.plan, settings).cost
    assert cost is not None
    is_unchanged = is_same(cost.total, by_route.planned.cost.total)
    rebilled = "the same" if is_unchanged else price(cost.total)
    yield (
        f"The billing differs: {by_route.quoted} pays for every backup’s route, and "
        f"{by_peak.quoted} only for each link’s peak. Billed by peaks, the plan of "
        f"{by_route.quoted} would cost {rebilled}."
    )


def _weaker_rules(contrast: Contrast) -> Iterator[str]:
    for option, rival in (contrast.options, contrast.options[::-1]):
        if option.settings.rules == "paper" != rival.settings.rules:
            yield f"{option.quoted} allows backups that fail when they are needed (rules=paper)."
        if option.settings.protection == "shared" != rival.settings.protection:
            yield (
                f"{option.quoted} reserves capacity for one backup at a time, so a failure can "
                "overload it (protection=shared)."
            )


def _valuations(contrast: Contrast) -> Iterator[str]:
    fields = {difference.field or "" for difference in contrast.inputs.differences}
    if any(field.startswith(PRICES) for field in fields):
        yield "Some prices differ, so even the same purchases may not cost the same."
    if WEIGHT in fields and any(option.planned.findings.outages for option in contrast.options):
        yield "Some chains have other weights, so even the same outages may not give the same loss."


def _baselines(contrast: Contrast) -> Iterator[str]:
    if contrast.first.planned.plan.paid == contrast.other.planned.plan.paid:
        return
    for option in contrast.options:
        cost = option.planned.cost
        if option.planned.plan.paid is not None:
            yield (
                f"{option.quoted} keeps what a baseline has bought: {price(cost.paid)} of its cost "
                f"is paid for, and it adds {price(cost.added)}."
            )
