"""Why a section is left without a backup. The sentence is made last, and is never parsed."""

from dataclasses import dataclass
from typing import Literal

from vnfr_bench.problem.numbers import show

ReasonKind = Literal[
    "bandwidth", "latency", "bridge", "cut_node", "nominal_arc", "nominal_path", "shared_risk",
    "slot", "slots_together", "weight", "fatal", "budget", "capacity", "unfinished", "type",
    "resource",
]  # fmt: skip

SHED: tuple[ReasonKind, ...] = ("weight", "budget", "capacity", "unfinished")
"""Such a section gave way to others, and could be protected alone."""

_OFF_THE_PATH = "every route {ends} uses a link or an inner node of the nominal path"
_SENTENCES: dict[ReasonKind, str] = {
    "bandwidth": "no route in time has bandwidth for a rate of {amount}; this would do: {names}",
    "latency": "the best route takes {amount} against a bound of {limit}",
    "bridge": "link {names} is a bridge: every route {ends} uses it",
    "cut_node": "node {names} is a cut node: every route {ends} crosses it",
    "nominal_arc": "every route {ends} uses an arc of the nominal path",
    "nominal_path": _OFF_THE_PATH,
    "shared_risk": _OFF_THE_PATH + ", or shares a risk with it: {names}",
    "slot": "no reachable host has a slot or spare capacity for {names}",
    "slots_together": "the reachable hosts lack the slots for {names} together, in order",
    "resource": "no reachable host has room for {names}: the sites with slots lack {resources}",
    "weight": "its weight is 0, so nothing is planned for it",
    "fatal": "every failure that it answers is fatal to the chain",
    "budget": "the budget goes to other backups",
    "capacity": "the capacity that it needs goes to other backups",
    "unfinished": "the search stopped before it found room for it",
    "type": "the sections {kind_of_section} have no solution together in what is left",
}


@dataclass(frozen=True)
class Reason:
    """Each kind uses the fields that its sentence names."""

    kind: ReasonKind
    names: tuple[str, ...] = ()
    """Of the link, the node, the risks or the function types that are to blame."""
    ends: tuple[str, ...] = ()
    amount: float = 0.0
    limit: float = 0.0
    lacks: tuple[tuple[str, float], ...] = ()
    """The name of each arc that is too narrow, and by how much."""
    resources: tuple[str, ...] = ()

    def __str__(self) -> str:
        lacks = (f"{show(more)} more on arc {arc}" for arc, more in self.lacks)
        names = ", ".join((*self.names, *lacks))
        return _SENTENCES[self.kind].format(
            names=names,
            resources=" or ".join(self.resources),
            ends=f"from {' to '.join(self.ends)}",
            amount=show(self.amount),
            limit=show(self.limit),
            kind_of_section=f"of type {names}" if names else "without a function",
        )
