"""Explain why an instance has no plan: which sections cannot be protected, or what is lacking."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from vnfr_bench.methods.flat import FlatProblem
from vnfr_bench.methods.ledger import Ledger
from vnfr_bench.methods.paths import Shortfall, shortfall
from vnfr_bench.methods.plans import rejections
from vnfr_bench.methods.posing import pose
from vnfr_bench.problem import Diagnosis, Instance, Lack, Move, Plan, Rejection, Settings
from vnfr_bench.problem.network import SLOTS
from vnfr_bench.problem.numbers import show
from vnfr_bench.problem.section import SectionKey

_LONGEST_SEARCH = 20.0
_MOST_NAMED = 8


def unprotectable(instance: Instance, **settings: Any) -> tuple[Rejection, ...]:
    """The sections that cannot be protected even alone, each with the cause.

    Args:
        instance: The network and its chains.
        **settings: Fields of ``Settings``, such as ``rules`` and ``scheme``.
    """
    return _unprotectable(instance, Settings(**settings))


def unexcused(instance: Instance, plan: Plan, settings: Settings) -> set[SectionKey]:
    """What the plan leaves out, though it could be protected alone once the moves are made."""
    excused = Plan(rejected=_unprotectable(instance, settings, plan.moves))
    return plan.rejected_keys - excused.rejected_keys


def _unprotectable(
    instance: Instance, settings: Settings, moves: tuple[Move, ...] = ()
) -> tuple[Rejection, ...]:
    posed = pose(instance, replace(settings, unprotectable="skip"), moves=moves)
    return rejections(FlatProblem(posed.instance, posed.settings).skipped)


def diagnose(instance: Instance, settings: Settings) -> tuple[Diagnosis, list[str]]:
    """With a line for each section that cannot be protected alone, else for each lack."""
    limit = min(settings.time_limit, _LONGEST_SEARCH)
    search = replace(settings, time_limit=limit, work_limit=None, unprotectable="skip")
    flat = FlatProblem(instance, search)
    diagnosis = Diagnosis(lost := rejections(flat.skipped))
    if settings.unprotectable == "fail" and lost:
        lines = [f"{section.name} cannot be protected: {why}" for section, why in flat.skipped]
        return replace(diagnosis, stage="alone"), lines

    together = "each section can be protected alone, but not all together"
    if (found := shortfall(flat)) is None:
        return diagnosis, [f"{together}; what is lacking was not found within {show(limit)} s"]
    if not (lacks := tuple(_lacks(instance, found.ledger))):
        wrong = "the method's verdict is wrong: this instance has a plan; try method=paths"
        return diagnosis, [wrong]
    if names := _bottleneck(found):
        together += f"; the bottleneck is {names}"
    lines = [
        f"{together}; this much more capacity would do:",
        *(_line(instance, lack) for lack in lacks),
    ]
    return Diagnosis(lost, lacks), lines


def _bottleneck(found: Shortfall) -> str:
    resources = found.ledger.resources
    names: dict[str, list[str]] = {"the bandwidth of": []}
    for resource in found.bottleneck:
        if resources.is_site[resource]:
            site, what = resources.at_site(resource)
            names.setdefault(f"the {what} at", []).append(site)
        else:
            ends = resources.names[resource][1:]
            names["the bandwidth of"].append(_name(found.ledger.flat.instance, ends))
    return " and ".join(
        f"{what} {', '.join(places[:_MOST_NAMED])}"
        + f" and {len(places) - _MOST_NAMED} more" * (len(places) > _MOST_NAMED)
        for what, places in names.items()
        if places
    )


def _lacks(instance: Instance, ledger: Ledger) -> Iterator[Lack]:
    """An arc's lack is beyond all the modules that it may get."""
    resources = ledger.resources
    states = ledger.flat.group_state
    capacities = resources.capacities(slice(None), ledger.most)
    more = dict[int, float]()
    for group, index in ledger.overloads():
        beyond = ledger.load[group][index] - capacities.item(states[group], index)
        more[index] = max(more.get(index, 0), beyond)
    for index in sorted(more):
        arc = ledger.flat.digraph.arcs[index]
        yield Lack((arc.tail, arc.head), arc.bandwidth, more[index])
    for resource in ledger.overfull():
        site, what = resources.at_site(resource)
        has = instance.node[site].limits[what]
        lacking = float(f"{-ledger.left[resource]:.7g}")
        yield (
            Lack((site,), has, round(lacking))
            if what == SLOTS
            else Lack((site,), has, lacking, what)
        )


def _name(instance: Instance, where: Sequence[str]) -> str:
    """Of an arc, as a planner knows it, or of a node."""
    return instance.link_name((where[0], where[1]), " -> ") if where[1:] else where[0]


def _line(instance: Instance, lack: Lack) -> str:
    at_site = lack.resource or "slot" + "s" * (lack.more > 1)
    kind, what = ("arc", "bandwidth") if lack.where[1:] else ("node", at_site)
    name = _name(instance, lack.where)
    return f"{kind} {name}: {show(lack.more)} more {what} (it has {show(lack.has)})"
