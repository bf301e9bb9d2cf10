"""How much of a difference may come from searches that ended before they had a proof."""

from collections.abc import Iterator

from vnfr_bench.report.comparison.contrast import Contrast
from vnfr_bench.report.comparison.option import Option
from vnfr_bench.report.plans.cells import number, price


def cost_may_be_noise(contrast: Contrast) -> bool:
    """Whether a longer search for the dearer plan might close the whole gap."""
    return bool(contrast.extra_cost) and _sure_difference(contrast) <= 0


def loss_may_be_noise(contrast: Contrast) -> bool:
    worse = contrast.other if contrast.extra_loss > 0 else contrast.first
    return 0 < abs(contrast.extra_loss) <= worse.planned.loss_gap


def noise_sentences(contrast: Contrast) -> list[str]:
    unproved_losses = [*_unproved_losses(contrast)]
    if any(option.planned.cost_gap != 0 for option in contrast.options):
        proviso = ["That is for the protection they give now."] if unproved_losses else []
        return [*_unproved_costs(contrast), *proviso, *_limits(contrast), *unproved_losses]
    if unproved_losses:
        return ["Each cost is proved the least for the protection it buys.", *unproved_losses]
    if contrast.extra_cost:
        return ["Both plans are proved optimal, so none of the difference is search noise."]
    return ["Both plans are proved optimal."]


def _limits(contrast: Contrast) -> Iterator[str]:
    if any(option.settings.backup_limit and option.planned.cost_gap for option in contrast.options):
        yield "A bound ignores max_backups, so what looks like noise may be that limit’s price."


def _most_saved(option: Option) -> float:
    """Without a bound, all that is known is that no plan costs less than nothing."""
    outcome = option.planned
    return outcome.cost.total if outcome.cost_gap is None else outcome.cost_gap


def _sure_difference(contrast: Contrast) -> float:
    dearer = contrast.other if contrast.extra_cost > 0 else contrast.first
    return round(abs(contrast.extra_cost) - _most_saved(dearer), 9)


def _unproved_costs(contrast: Contrast) -> Iterator[str]:
    yield f"{_proof(contrast.first)}, and {_proof(contrast.other)}."
    size = abs(contrast.extra_cost)
    sure = _sure_difference(contrast)
    if cost_may_be_noise(contrast):
        yield f"So all of the difference of {price(size)} could be search noise."
    elif sure < round(size, 9):
        noise = price(size - sure)
        yield f"So up to {noise} of the difference could be search noise, and {price(sure)} is not."
    elif size:
        yield "So a longer search could only widen the difference."
    has_bounds = all(option.planned.cost_gap is not None for option in contrast.options)
    if has_bounds and contrast.causes:
        least = _more_or_less(contrast.extra_cost - _most_saved(contrast.other))
        most = _more_or_less(contrast.extra_cost + _most_saved(contrast.first))
        name = contrast.other.quoted
        yield f"With the best plan for each, {name} would cost between {least} and {most}."


def _proof(option: Option) -> str:
    gap = option.planned.cost_gap
    if gap is None:
        return f"{option.quoted} has no bound on how much less it might cost"
    if gap:
        return f"{option.quoted} may be up to {price(gap)} above its least cost"
    return f"{option.quoted} is proved to have its least cost"


def _more_or_less(amount: float) -> str:
    size = round(abs(amount), 9)
    if not size:
        return "the same"
    return f"{price(size)} {'more' if amount > 0 else 'less'}"


def _unproved_losses(contrast: Contrast) -> Iterator[str]:
    for option in contrast.options:
        if gap := option.planned.loss_gap:
            yield (
                f"The loss of {option.quoted} is not proved the least: a longer search might lower "
                f"it by up to {number(gap)}, at another cost."
            )
