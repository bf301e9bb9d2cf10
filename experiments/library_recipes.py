"""How each instance of the library was made.

Versions 1 and 2 consulted paths: under a fixed scheme they drop the chains that cannot be protected
even alone, and each takes the first seed from 1 for which paths then finds a complete plan.

Version 3 consults no method. Its seeds were written down before anything was solved, every chain
stays as it was drawn, and a budget follows from the instance's own prices. The panel is the
exception: it was given to us, and paths was tuned on it.
"""

import random
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from itertools import count, pairwise
from pathlib import Path

from cases import NETWORKS
from study import DATA, OPERATOR, protectable

import vnfr_bench as vb

LIBRARY = Path(vb.__file__).parent / "instances" / "library" / "data"
VERSION = 3

BUDGET_SHARE = 0.1
"""Of what today's traffic would cost at the links' prices."""
CORES_SHARE = 1 / 6
"""Of the cores that today's instances take. Each site has so many free."""
BY_FAILURE = {
    "rules": "strict", "scheme": "failure", "protection": "scenario", "billing": "peak",
    "unprotectable": "skip",
}  # fmt: skip
BY_SEGMENT = BY_FAILURE | {"scheme": "segment", "billing": "route"}

A = vb.Family("typeA")
B = vb.Family("typeB", density=0.8)
MESH = vb.Family("mesh", mesh_degree=3)
FULL = vb.Family("full", ranges={"max_latency": 100_000})
PAPER = "paper function dedicated"
PAPER_SHARED = "paper function shared"
FAILURE = "strict failure scenario"


def real(topology: str, chains: int, longest: int) -> vb.Family:
    return vb.Family("real", topology=topology, chains=chains, chain_length=(1, longest))


def sites(topology: str, chains: int, sites: int, **changes: object) -> vb.Family:
    return replace(OPERATOR, topology=f"sndlib/{topology}", chains=chains, sites=sites, **changes)


SCREENED = {  # rules, scheme and protection; and the family, or None for a file that we were given
    "typeA-15x30": (PAPER, replace(A, nodes=15, sections=30)),
    "typeA-35x30": (PAPER, replace(A, nodes=35, sections=30)),
    "typeA-20x100": (PAPER_SHARED, replace(A, nodes=20, sections=100)),
    "typeA-20x200": (PAPER, replace(A, nodes=20, sections=200)),
    "typeA-40x400": ("strict function scenario", replace(A, nodes=40, sections=400)),
    "typeB-15x30": (PAPER, replace(B, nodes=15, sections=30)),
    "typeB-35x30": (PAPER_SHARED, replace(B, nodes=35, sections=30)),
    "typeB-20x100": ("strict function dedicated", replace(B, nodes=20, sections=100)),
    "typeB-20x200": (PAPER, replace(B, nodes=20, sections=200)),
    "typeB-40x400": ("strict function dedicated", replace(B, nodes=40, sections=400)),
    "real-polska": ("strict function dedicated", real("sndlib/polska", 66, 1)),
    "real-nobel-us": ("strict function shared", real("sndlib/nobel-us", 40, 2)),
    "real-nobel-germany": ("strict segment dedicated", real("sndlib/nobel-germany", 30, 3)),
    "real-geant": ("strict chain scenario", real("sndlib/geant", 40, 3)),
    "real-janos-us": ("strict segment scenario", real("sndlib/janos-us", 100, 3)),
    "real-cost266": ("strict chain dedicated", real("sndlib/cost266", 150, 3)),
    "real-germany50": ("strict function dedicated", real("sndlib/germany50", 662, 1)),
    "real-attmpls": ("strict function scenario", real("topozoo/AttMpls", 60, 2)),
    "full-12x40": (
        "strict function dedicated",
        replace(FULL, nodes=12, density=0.5, sections=40, headroom=1.3),
    ),
    "full-20x120": (
        "strict function dedicated",
        replace(FULL, nodes=20, density=0.3, sections=120, headroom=1.1),
    ),
    "full-20x300": (
        "strict function scenario",
        replace(FULL, density=0.4, sections=300, headroom=1.2, headroom_protection="scenario"),
    ),
    "full-30x500": (
        "strict function dedicated",
        replace(FULL, nodes=30, density=0.3, sections=500, headroom=1.05),
    ),
    "full-random": ("strict function dedicated", None),
    "full-dense": ("strict function dedicated", None),
    "full-germany50": ("strict function dedicated", None),
    "full-scenario": ("strict function scenario", None),
    "sites-polska": ("strict segment dedicated", sites("polska", 10, 2)),
    "sites-nobel-germany": ("strict chain dedicated", sites("nobel-germany", 20, 3, ducts=2)),
    "sites-nobel-eu": ("strict segment scenario", sites("nobel-eu", 40, 4, ducts=3)),
    "sites-janos-us": ("strict segment shared", sites("janos-us", 60, 4, latency_slack=1.3)),
    "sites-germany50": ("strict segment scenario", sites("germany50", 150, 5, ducts=6)),
    "sites-function": ("strict function dedicated", None),
    "sites-segment": ("strict segment dedicated", None),
    "sites-scenario": ("strict segment scenario", None),
    "sites-chain": ("strict chain scenario", None),
    "sparse-36x20": ("strict function dedicated", replace(MESH, nodes=36, sections=20)),
    "sparse-100x40": ("strict function scenario", replace(MESH, nodes=100, sections=40)),
    "sparse-196x60": (
        "strict segment dedicated",
        replace(MESH, nodes=196, sections=60, chain_length=2),
    ),
    "sparse-400x40": ("strict function shared", replace(MESH, nodes=400, sections=40)),
    "sparse-mesh": ("strict function dedicated", None),
    "failure-polska": (FAILURE, sites("polska", 8, 2, ducts=1, screen=False)),
    "failure-nobel-eu": (FAILURE, sites("nobel-eu", 50, 3, ducts=3, screen=False)),
    "failure-germany50": (FAILURE, sites("germany50", 200, 4, ducts=5, screen=False)),
}
UNSCREENED = {  # the name gives the network and the chains; then the seed, the family and changes
    "latency-nobel-us-20": (301, "reserve", {"latency_slack": 1.5}),
    "latency-janos-us-80": (302, "modules", {"latency_slack": 1.5}),
    "latency-norway-150": (303, "operator", {"latency_slack": 2, "screen": False, "ducts": 3}),
    "latency-janos-us-ca-200": (304, "reserve", {"latency_slack": 1.5, "sites": 5}),
    "modules-france-40": (305, "modules", {}),
    "modules-pioro40-200": (306, "modules", {"sites": 5}),
    "modules-ta2-400": (307, "modules", {"sites": 6, "modules": 200}),
    "reserve-zib54-400": (308, "reserve", {"sites": 6}),
    "budget-nobel-us-15": (309, "reserve", {}),
    "budget-janos-us-60": (310, "modules", {}),
    "budget-india35-150": (311, "reserve", {"sites": 4}),
    "choices-atlanta-20": (312, "modules", {}),
    "choices-norway-100": (313, "reserve", {"sites": 4}),
}


@dataclass(frozen=True)
class Recipe:
    since: int
    settings: Mapping[str, str]
    make: Callable[[], vb.Instance]
    has_budget: bool = False


def recipes() -> dict[str, Recipe]:
    """In the order of the index."""
    return dict([*_screened(), *_panel(), *_unscreened()])


def budget_of(instance: vb.Instance) -> int:
    price = {(arc.tail, arc.head): arc.unit_cost for arc in instance.arcs}
    for upgrade in instance.upgrades:
        for hop in (upgrade.link, upgrade.link[::-1]):
            price[hop] += upgrade.cost / upgrade.bandwidth
    today = sum(
        chain.rate * price[hop] for chain in instance.chains for hop in pairwise(chain.path)
    )
    return round(BUDGET_SHARE * today)


def _screened() -> Iterator[tuple[str, Recipe]]:
    for name, (problem, family) in SCREENED.items():
        settings = dict(zip(("rules", "scheme", "protection"), problem.split(), strict=True))
        if family:
            make = partial(_first_with_plan, family, settings)
        else:
            make = partial(vb.read_instance, LIBRARY / f"{name}.json")
        if problem == FAILURE:
            yield name, Recipe(2, settings | {"billing": "peak"}, make)
        else:
            yield name, Recipe(1, settings, make)


def _first_with_plan(family: vb.Family, settings: Mapping[str, str]) -> vb.Instance:
    is_fixed = settings["scheme"] != "failure"
    for seed in count(1):
        instance = vb.generate(family, seed)
        if settings["rules"] == "strict" and is_fixed:
            instance = protectable(instance, [settings["scheme"]])
        result = vb.solve(instance, gap=0.2 if is_fixed else 0.9, explain=False, **settings)
        if result.status in ("optimal", "feasible"):
            break
    return instance


def _panel() -> Iterator[tuple[str, Recipe]]:
    for kind in ("modules", "reserve"):
        for network, (chains, _) in NETWORKS.items():
            stem = f"{network}-{chains}-{kind}"
            make = partial(vb.read_instance, DATA / "panel" / f"{stem}.json")
            yield f"panel-{stem}", Recipe(3, BY_FAILURE, make)


def _unscreened() -> Iterator[tuple[str, Recipe]]:
    for name, (_, family, _) in UNSCREENED.items():
        settings = BY_SEGMENT if family == "operator" else BY_FAILURE
        yield name, Recipe(3, settings, partial(_as_drawn, name), name.startswith("budget-"))


def _as_drawn(name: str) -> vb.Instance:
    seed, family, changes = UNSCREENED[name]
    kind, *network, chains = name.split("-")
    topology = f"sndlib/{'-'.join(network)}"
    instance = vb.generate(family, seed, topology=topology, chains=int(chains), **changes)
    if kind == "choices":
        stream = random.Random(seed)
        instance = _with_exits(_with_cores(instance, stream), stream)
    return replace(instance, name=name)


def _with_cores(instance: vb.Instance, stream: random.Random) -> vb.Instance:
    needs = {function.id: stream.choice((4, 8, 16)) for function in instance.functions}
    today = sum(needs[pool.type] * pool.count for pool in instance.deployed)
    free = {"cores": round(CORES_SHARE * today)}
    return replace(
        instance,
        functions=[replace(f, needs={"cores": needs[f.id]}) for f in instance.functions],
        nodes=[replace(node, resources=free) if node.slots else node for node in instance.nodes],
    )


def _with_exits(instance: vb.Instance, stream: random.Random) -> vb.Instance:
    """Every third chain may also leave by either of two exits."""
    exits = stream.sample([node.id for node in instance.nodes], 2)
    chains = list(instance.chains)
    for place in range(0, len(chains), 3):
        path = chains[place].path
        others = tuple(site for site in exits if site not in (path[0], path[-1]))
        chains[place] = replace(chains[place], destinations=others)
    return replace(instance, chains=chains)
