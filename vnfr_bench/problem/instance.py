"""An instance: a network and the chains deployed on it, validated once on construction."""

from collections import Counter, defaultdict
from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from math import fsum

from vnfr_bench.problem.chain import Chain
from vnfr_bench.problem.errors import InputError, unknown
from vnfr_bench.problem.failures import Failure, Hazards
from vnfr_bench.problem.network import Arc, FunctionType, Hop, Install, Node, Risk, Upgrade, link_of
from vnfr_bench.problem.numbers import exceeds, instances_for, show
from vnfr_bench.problem.schemes import cut
from vnfr_bench.problem.section import Section
from vnfr_bench.problem.settings import Scheme, require_choice

Pool = tuple[str, str]
"""A node and a function type. The instances there share their capacity."""


@dataclass(frozen=True, repr=False)
class Instance:
    """A network with its chains. ``deployed`` gives true counts where chains share instances."""

    nodes: tuple[Node, ...]
    arcs: tuple[Arc, ...]
    functions: tuple[FunctionType, ...]
    chains: tuple[Chain, ...]
    deployed: tuple[Install, ...] = ()
    name: str = ""
    risks: tuple[Risk, ...] = ()
    upgrades: tuple[Upgrade, ...] = ()

    def __post_init__(self) -> None:
        for field in ("nodes", "arcs", "functions", "chains", "deployed", "risks", "upgrades"):
            object.__setattr__(self, field, tuple(getattr(self, field)))
        _require_unique("node", (node.id for node in self.nodes))
        _require_unique("arc", ((arc.tail, arc.head) for arc in self.arcs))
        _require_unique("function", (function.id for function in self.functions))
        _require_unique("chain", (chain.id for chain in self.chains))
        _require_unique("deployed entry", ((entry.node, entry.type) for entry in self.deployed))
        _require_unique("risk", (risk.id for risk in self.risks))
        _require_unique("upgrade of link", (link_of(upgrade.link) for upgrade in self.upgrades))
        for hop in self.arc:
            _require_known(f"arc {hop[0]!r} -> {hop[1]!r}", "node", hop, self.node)
        self._check_install_costs()
        self._check_chains()
        self._check_deployed()
        self._check_risks()
        for upgrade in self.upgrades:
            self._require_link("upgrades", upgrade.link)

    def __repr__(self) -> str:
        sizes = f"{len(self.nodes)} nodes, {len(self.arcs)} arcs, {len(self.sections)} sections"
        return f"<Instance {self.name!r}: {sizes}>"

    @cached_property
    def node(self) -> Mapping[str, Node]:
        return {node.id: node for node in self.nodes}

    @cached_property
    def arc(self) -> Mapping[Hop, Arc]:
        return {(arc.tail, arc.head): arc for arc in self.arcs}

    @cached_property
    def function(self) -> Mapping[str, FunctionType]:
        return {function.id: function for function in self.functions}

    @cached_property
    def chain(self) -> Mapping[str, Chain]:
        return {chain.id: chain for chain in self.chains}

    @cached_property
    def upgrade(self) -> Mapping[Hop, Upgrade]:
        """By link, its ends in sorted order."""
        return {link_of(upgrade.link): upgrade for upgrade in self.upgrades}

    @property
    def sections(self) -> tuple[Section, ...]:
        """The paper's: one for each function."""
        return self.sections_under("function")

    def sections_under(self, scheme: Scheme) -> tuple[Section, ...]:
        """The sections that need a backup under ``scheme``, chain by chain."""
        if scheme not in self._sections:
            require_choice("scheme", scheme)
            self._sections[scheme] = tuple(
                section
                for chain in self.chains
                for set_aside in [frozenset() if scheme == "function" else self.fatal[chain.id]]
                for section in cut(chain, scheme, self.arc, self.hazards, set_aside)
            )
        return self._sections[scheme]

    @cached_property
    def hazards(self) -> Hazards:
        """It tells which links, nodes and risks touch a path, and where."""
        return Hazards(self.risks)

    @cached_property
    def fatal(self) -> Mapping[str, frozenset[Failure]]:
        """For each chain, the failures that take one of its ends or every way between them."""
        from vnfr_bench.problem.fatal import Connectivity, fatal_failures  # networkx loads slowly

        return fatal_failures(Connectivity(self.arc.keys()), self.chains, self.hazards)

    @cached_property
    def touched(self) -> Mapping[Failure, Sequence[Chain]]:
        """The chains that each link, node, risk or loss of an instance touches, if any."""
        touched = defaultdict(list)
        for chain in self.chains:
            for failure in self.hazards.of_chain(chain.path, chain.pools):
                touched[failure].append(chain)
        return dict(touched)

    @cached_property
    def spare(self) -> Mapping[Pool, float]:
        """Unused capacity, for each pool that has nominal instances."""
        counts: Counter[Pool] = Counter()
        for chain in self.chains:
            for function in chain.functions:
                max_rate = self.function[function.type].max_rate
                counts[function.node, function.type] += instances_for(chain.rate, max_rate)
        for entry in self.deployed:
            counts[entry.node, entry.type] = entry.count
        return {
            pool: max(0.0, count * self.function[pool[1]].max_rate - self._traffic.get(pool, 0.0))
            for pool, count in counts.items()
            if count
        }

    @cached_property
    def open_nodes(self) -> frozenset[str]:
        marked = (node.id for node in self.nodes if node.open)
        return frozenset((*marked, *(node for node, _ in self.spare)))

    @cached_property
    def _sections(self) -> dict[Scheme, tuple[Section, ...]]:
        return {}

    @cached_property
    def _traffic(self) -> Mapping[Pool, float]:
        return pool_traffic(self.chains)

    def _check_install_costs(self) -> None:
        for function in self.functions:
            if isinstance(function.install_cost, Mapping):
                place = f"function {function.id!r}, install_cost"
                _require_known(place, "node", function.install_cost, self.node)
                for node in self.nodes:
                    if node.slots and node.id not in function.install_cost:
                        raise InputError(f"{place}: no cost for node {node.id!r}, which has slots")

    def _check_chains(self) -> None:
        for chain in self.chains:
            place = f"chain {chain.id!r}"
            _require_known(f"{place}, path", "node", chain.path, self.node)
            _require_known(place, "function type", (f.type for f in chain.functions), self.function)
            for tail, head in pairwise(chain.path):
                if (tail, head) not in self.arc:
                    raise InputError(f"{place}, path: there is no arc from {tail!r} to {head!r}")
            if chain.max_latency is not None:
                nominal = fsum(self.arc[hop].latency for hop in pairwise(chain.path))
                if exceeds(nominal, chain.max_latency):
                    raise InputError(
                        f"{place}: max_latency is {show(chain.max_latency)}, but its path already "
                        f"takes {show(nominal)}; raise the bound, or leave it out"
                    )

    def _check_risks(self) -> None:
        for risk in self.risks:
            place = f"risk {risk.id!r}"
            _require_known(place, "node", risk.nodes, self.node)
            for link in risk.links:
                _require_known(f"{place}, links", "node", link, self.node)
                self._require_link(place, link)

    def _require_link(self, place: str, link: Hop) -> None:
        _require_known(place, "node", link, self.node)
        if link not in self.arc and link[::-1] not in self.arc:
            raise InputError(f"{place}: no link joins {link[0]!r} and {link[1]!r}")

    def _check_deployed(self) -> None:
        for entry in self.deployed:
            _require_known("deployed", "node", [entry.node], self.node)
            _require_known("deployed", "function type", [entry.type], self.function)
            capacity = entry.count * self.function[entry.type].max_rate
            traffic = self._traffic.get((entry.node, entry.type), 0.0)
            if exceeds(traffic, capacity):
                raise InputError(
                    f"deployed: {entry.count} of {entry.type!r} at {entry.node!r} can take "
                    f"{show(capacity)}, but the chains send {show(traffic)}; raise the count"
                )


def pool_traffic(chains: Iterable[Chain]) -> dict[Pool, float]:
    """The nominal traffic in each pool that the chains cross."""
    traffic: dict[Pool, float] = defaultdict(float)
    for chain in chains:
        for function in chain.functions:
            traffic[function.node, function.type] += chain.rate
    return dict(traffic)


def _require_unique(kind: str, ids: Iterable[Hashable]) -> None:
    for id_, count in Counter(ids).items():
        if count > 1:
            raise InputError(f"{kind} {id_!r} is repeated; each may be given once")


def _require_known(place: str, kind: str, names: Iterable[str], known: Collection[str]) -> None:
    for name in names:
        if name not in known:
            raise InputError(f"{place}: {unknown(kind, name, known)}")
