"""What the map of a whole plan marks: its purchases, its moves, and the sites that it empties."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from vnfr_bench.problem import Hop, Instance, Plan, opened_sites
from vnfr_bench.problem.numbers import counted
from vnfr_bench.problem.plan import installs_by_site, modules_by_link
from vnfr_bench.report.plans.map.symbols import LINES
from vnfr_bench.report.plans.relocations import Relocation, still_to_make

MOST_ARROWS = 25
"""More would hide the network."""


@dataclass(frozen=True)
class Marker:
    place: str | Hop
    """A site, or the middle of a link."""
    symbol: str
    """A key of ``MARKS``."""
    text: str = ""


@dataclass(frozen=True)
class Overview:
    markers: Sequence[Marker]
    """In the order of drawing, so the most important are last."""
    arrows: Sequence[Hop]
    """From each site that functions leave to their new one. It is empty if there are too many."""
    has_too_many_arrows: bool
    moves_key: str
    """What the key says of the moves, if there are any."""


def overview_of(
    today: Instance, plan: Plan, moves: Sequence[Relocation], vacated: Sequence[str]
) -> Overview:
    moves = still_to_make(moves)
    arrows = list(dict.fromkeys(jump for move in moves for jump in move.jumps))
    has_too_many = len(arrows) > MOST_ARROWS
    if has_too_many:
        arrows = []
    moves_key = f"{counted(len(moves), 'chain')} moved" if moves else ""
    if arrows:
        moves_key = f"{LINES['move'].meaning} ({moves_key})"
    return Overview(list(_markers(today, plan, vacated)), arrows, has_too_many, moves_key)


def _markers(today: Instance, plan: Plan, vacated: Sequence[str]) -> Iterator[Marker]:
    for link, count in modules_by_link(plan.upgrades).items():
        if count:
            yield Marker(link, "modules", str(count))
    installs = installs_by_site(plan.installs)
    running = {site for site, _ in today.spare}
    opened = opened_sites(today, plan)
    for site in sorted(today.node, key=lambda site: installs[site]):
        if installs[site]:
            yield Marker(site, "opened" if site in opened else "extended", str(installs[site]))
        elif site in running and site not in vacated:
            yield Marker(site, "runs")
    for site in vacated:
        yield Marker(site, "vacated")
