"""The verdict on a maintenance window."""

from math import fsum

from vnfr_bench.cli.terminal.printing import say, say_some, some
from vnfr_bench.problem import Instance, MaintenanceWindow, Scheme
from vnfr_bench.problem.numbers import counted


def say_window(instance: Instance, window: MaintenanceWindow, scheme: Scheme) -> None:
    verdict = "no chain goes down"
    if window.lost:
        goes = "goes" if len(window.lost) == 1 else "go"
        verdict = f"{len(window.lost)} of {counted(len(instance.chains), 'chain')} {goes} down"
    say(f"Window on {some([str(failure) for failure in window.down])}: {verdict}")
    fatal = set(window.fatal)
    if stranded := [chain for chain in window.lost if chain not in fatal]:
        say(f"  Down, since this plan has no backup that is whole and has room: {some(stranded)}")
    if fatal:
        under = "" if scheme == "failure" else f" under scheme={scheme}"
        say(f"  Down, with no way left, so that no plan{under} can help: {some(window.fatal)}")
    if window.switched:
        say(f"  On a backup: {some(window.switched)}")
    _say_exposure(instance, window)
    if scheme != "failure" and instance.deployed:
        say("  The loss of a shared instance during a window is tried only under scheme=failure.")


def _say_exposure(instance: Instance, window: MaintenanceWindow) -> None:
    """What only the window makes harmful comes first. The replay has told of the rest."""
    exposed = window.newly_exposed
    tried = counted(window.tried, "further failure")
    if chains := set().union(*exposed.values()):
        say(
            f"Exposed by the window: {counted(len(chains), 'chain')}, "
            f"under {len(exposed)} of {tried}"
        )
    else:
        say(f"Exposed by the window: no chain, under any of {tried}")

    def loss(names: tuple[str, ...]) -> float:
        return fsum(instance.chain[name].weight * instance.chain[name].rate for name in names)

    worst_first = sorted(exposed, key=lambda failure: -loss(exposed[failure]))
    say_some([f"{failure}: {some(exposed[failure])}" for failure in worst_first])
    if usual := sum(names != exposed.get(failure) for failure, names in window.exposed.items()):
        say(f"  As at any other time, chains also go down under {counted(usual, 'failure')}.")
