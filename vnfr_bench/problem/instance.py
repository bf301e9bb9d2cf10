"""An instance: a network and the chains deployed on it, validated once on construction."""

from collections import Counter, defaultdict
from collections.abc import Collection, Hashable, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

from vnfr_bench.problem.chain import Chain, Section
from vnfr_bench.problem.errors import InputError, unknown
from vnfr_bench.problem.network import Arc, FunctionType, Hop, Install, Node
from vnfr_bench.problem.numbers import exceeds, instances_for, show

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

    def __post_init__(self) -> None:
        for field in ("nodes", "arcs", "functions", "chains", "deployed"):
            object.__setattr__(self, field, tuple(getattr(self, field)))
        _require_unique("node", (node.id for node in self.nodes))
        _require_unique("arc", ((arc.tail, arc.head) for arc in self.arcs))
        _require_unique("function", (function.id for function in self.functions))
        _require_unique("chain", (chain.id for chain in self.chains))
        _require_unique("deployed entry", ((entry.node, entry.type) for entry in self.deployed))
        for hop in self.arc:
            _require_known(f"arc {hop[0]!r} -> {hop[1]!r}", "node", hop, self.node)
        self._check_install_costs()
        self._check_chains()
        self._check_deployed()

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
    def sections(self) -> tuple[Section, ...]:
        return tuple(section for chain in self.chains for section in chain.sections)

    @cached_property
    def spare(self) -> Mapping[Pool, float]:
        """Unused capacity, for each pool that has nominal instances."""
        counts: Counter[Pool] = Counter()
        for section in self.sections:
            max_rate = self.function[section.type].max_rate
            counts[section.host, section.type] += instances_for(section.rate, max_rate)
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
    def _traffic(self) -> Mapping[Pool, float]:
        traffic: dict[Pool, float] = defaultdict(float)
        for section in self.sections:
            traffic[section.host, section.type] += section.rate
        return dict(traffic)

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


def _require_unique(kind: str, ids: Iterable[Hashable]) -> None:
    for id_, count in Counter(ids).items():
        if count > 1:
            raise InputError(f"{kind} {id_!r} is repeated; each may be given once")


def _require_known(place: str, kind: str, names: Iterable[str], known: Collection[str]) -> None:
    for name in names:
        if name not in known:
            raise InputError(f"{place}: {unknown(kind, name, known)}")
