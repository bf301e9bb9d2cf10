"""Whether a run may move chains. This is known at once, and loads no solver."""

from collections.abc import Iterator
from dataclasses import replace

from vnfr_bench.problem import Chain, InputError, Instance, Result, Settings
from vnfr_bench.problem.conditions import Conditions
from vnfr_bench.problem.instance import require_sites


def priced_chains(instance: Instance, settings: Settings) -> list[Chain]:
    """Those that have a price for a move, or must leave a site."""
    price_of_moving = Conditions.of(settings).price_of_moving
    return [chain for chain in instance.chains if price_of_moving(chain) is not None]


def may_move(instance: Instance, settings: Settings) -> bool:
    return settings.scheme == "failure" and bool(priced_chains(instance, settings))


def cannot_move(method: str) -> str:
    return (
        f"{method} cannot move chains, which move_cost or vacate asks for; use method=paths, or "
        "leave out those keys and the chains' move_cost"
    )


def ran_out_of_moves(result: Result) -> bool:
    """Whether a search without a plan had nothing left to try, so that no higher limit helps."""
    return result.status == "timeout" and "move_sets" in result.stats and not result.stopped_by


def pinned(instance: Instance) -> Instance:
    """With no chain that has a price of its own."""
    if all(chain.move_cost is None for chain in instance.chains):
        return instance
    return replace(instance, chains=tuple(replace(c, move_cost=None) for c in instance.chains))


def require_vacatable(instance: Instance, settings: Settings) -> None:
    require_sites(instance, "vacate", settings.vacate)
    displaced = filter(Conditions.of(settings).displaces, instance.chains)
    if settings.scheme != "failure" and (chain := next(displaced, None)):
        raise InputError(
            f"vacate must move chains such as {chain.id!r}, which needs scheme=failure"
        )


def unused_choices(instance: Instance, settings: Settings) -> Iterator[str]:
    """What a fixed scheme leaves aside."""
    scheme = settings.scheme
    if scheme != "failure" and instance.has_several_ends:
        yield (
            f"scheme={scheme} keeps to the ends of each chain's path; only scheme=failure uses "
            "the other sources and destinations"
        )
    if scheme != "failure" and priced_chains(instance, settings):
        yield f"scheme={scheme} moves no chain; move_cost is for scheme=failure"
