"""The instances on which paths is measured, as functions that make them."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial

from study import DATA, OPERATOR, protectable

import vnfr_bench as vb

FAILURE = {"scheme": "failure", "unprotectable": "skip"}
NETWORKS = {  # chains, and running sites
    "polska": (10, 3),
    "nobel-germany": (20, 3),
    "geant": (40, 3),
    "nobel-eu": (80, 3),
    "cost266": (160, 4),
    "germany50": (320, 6),
}
HARD = (
    "full-random", "full-dense", "full-germany50", "full-scenario", "sites-function",
    "sites-segment", "sites-scenario", "sites-chain", "sparse-mesh",
)  # fmt: skip


@dataclass(frozen=True)
class Case:
    name: str
    make: Callable[[], vb.Instance]
    settings: dict[str, object] = field(default_factory=dict)


def stored(name: str, **settings: object) -> Case:
    make = partial(vb.read_instance, DATA / f"{name}.json")
    return Case(name.rpartition("/")[2], make, settings)


def panel(kind: str) -> Iterator[Case]:
    """``kind`` is modules or reserve."""
    for network, (chains, _) in NETWORKS.items():
        yield stored(f"panel/{network}-{chains}-{kind}", **FAILURE)


def like_panel(kind: str, seed: int) -> Iterator[Case]:
    for network, (chains, sites) in NETWORKS.items():
        recipe = {"topology": f"sndlib/{network}", "chains": chains, "sites": sites}
        if kind == "modules":
            recipe["modules"] = 100 if chains <= 80 else 400
        yield Case(
            f"fresh-{chains}-{kind}-{seed}", partial(vb.generate, kind, seed, **recipe), FAILURE
        )


def large() -> Iterator[Case]:
    for chains in (50, 200, 2000):
        yield stored(f"recovery/large-{chains}", **FAILURE)


def few_sites(seed: int, chains: int) -> Iterator[Case]:
    """Of the operator family, each with a seed of its own."""
    for scheme in ("segment", "chain"):
        for protection in ("dedicated", "scenario"):
            make = partial(_operator, chains, seed, scheme)
            settings = {"scheme": scheme, "protection": protection}
            yield Case(f"{scheme}-{protection}-{chains}-{seed}", make, settings)
            seed += 1


def from_library(names: tuple[str, ...]) -> Iterator[Case]:
    for entry in vb.list_library():
        if entry.name in names:
            yield Case(entry.name, entry.load_instance, dict(entry.settings))


def _operator(chains: int, seed: int, scheme: str) -> vb.Instance:
    return protectable(vb.generate(OPERATOR, seed, chains=chains), [scheme])
