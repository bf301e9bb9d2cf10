"""An instance: a network and the chains deployed on it, validated once on construction."""

from collections import Counter, defaultdict
from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from math import fsum

from vnfr_bench.problem.chain import Chain
from vnfr_bench.problem.circuits import Circuit, circuits_of, link_name, named_by, splice, unspliced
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
    """A network with its chains. It is validated as it is built.

    Arcs between the same two sites with different names as their ``circuit`` fail apart. Each of
    those ``circuits`` becomes a node of its name between two arcs, so a path or a route reads
    ``("A", "east", "B")``. ``sites`` and ``whole_arcs`` give the network without them.

    Attributes:
        nodes: The sites.
        arcs: Two for each link that runs both ways.
        functions: The function types.
        chains: The services that run today.
        deployed: The true counts, where chains share instances. Without an entry, each function of
            each chain has instances of its own.
        name: A label.
        risks: What fails together.
        upgrades: The modules that can be bought, at most one kind for each link.
    """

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
        if any(arc.circuit for arc in self.arcs) or any(node.joins for node in self.nodes):
            self._splice()
        parallel = ", or each parallel circuit with a name as 'circuit'"
        _require_unique("arc", ((arc.tail, arc.head) for arc in self.arcs), parallel)
        _require_unique("function", (function.id for function in self.functions))
        _require_unique("chain", (chain.id for chain in self.chains))
        _require_unique("deployed entry", ((entry.node, entry.type) for entry in self.deployed))
        _require_unique("risk", (risk.id for risk in self.risks))
        _require_unique("upgrade of link", (link_of(upgrade.link) for upgrade in self.upgrades))
        for hop in self.arc:
            _require_known(f"arc {hop[0]!r} -> {hop[1]!r}", "node", hop, self.node)
        self._check_unavailabilities()
        self._check_install_costs()
        self._check_chains()
        self._check_deployed()
        self._check_risks()
        for upgrade in self.upgrades:
            self._require_link("upgrades", upgrade.link)

    def __repr__(self) -> str:
        sizes = f"{len(self.sites)} nodes, {len(self.whole_arcs)} arcs"
        return f"<Instance {self.name!r}: {sizes}, {len(self.sections)} sections>"

    @cached_property
    def circuits(self) -> Mapping[str, Circuit]:
        """By name, those that run beside another. Each has its ``ends``."""
        return circuits_of(self.nodes)

    @cached_property
    def sites(self) -> tuple[Node, ...]:
        """The nodes that are not circuits."""
        return tuple(node for node in self.nodes if not node.joins)

    @cached_property
    def whole_arcs(self) -> tuple[Arc, ...]:
        """From site to site, each with the name of its ``circuit``."""
        return tuple(unspliced(self.arcs, self.circuits))

    def link_name(self, hop: Hop, joint: str = " - ") -> str:
        """As a planner knows it: ``A - B``, or for either half of a circuit ``A - B (east)``."""
        return link_name(hop, self.circuits, joint)

    @cached_property
    def node(self) -> Mapping[str, Node]:
        """The nodes by their ids."""
        return {node.id: node for node in self.nodes}

    @cached_property
    def arc(self) -> Mapping[Hop, Arc]:
        """The arcs by their tails and heads."""
        return {(arc.tail, arc.head): arc for arc in self.arcs}

    @cached_property
    def function(self) -> Mapping[str, FunctionType]:
        """The function types by their ids."""
        return {function.id: function for function in self.functions}

    @cached_property
    def chain(self) -> Mapping[str, Chain]:
        """The chains by their ids."""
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
            fatal = {} if scheme == "function" else self.fatal_under(scheme)
            self._sections[scheme] = tuple(
                section
                for chain in self.chains
                for set_aside in [fatal.get(chain.id, frozenset())]
                for section in cut(chain, scheme, self.arc, self.hazards, set_aside)
            )
        return self._sections[scheme]

    @cached_property
    def hazards(self) -> Hazards:
        """It tells which links, nodes and risks touch a path, and where."""
        return Hazards(self.risks, self.circuits.values())

    @cached_property
    def failures(self) -> tuple[Failure, ...]:
        """Of every site, link, circuit and risk, whether or not it touches a chain."""
        sites = sorted(site.id for site in self.sites)
        return tuple(self.hazards.each([*sites, *sorted(set(map(link_of, self.arc)))]))

    @cached_property
    def unavailability(self) -> Mapping[Failure, float]:
        """Of the ``failures`` that have one above 0."""
        failure_of = self.hazards.failure_of
        shares = {failure_of(n.id): n.unavailability for n in self.sites if n.unavailability}
        for hop, arc in self.arc.items():
            if arc.unavailability:
                shares[failure_of(link_of(hop))] = arc.unavailability
        shares |= {Failure("risk", (r.id,)): r.unavailability for r in self.risks}
        return {failure: share for failure in self.failures if (share := shares.get(failure))}

    @cached_property
    def fatal(self) -> Mapping[str, frozenset[Failure]]:
        """For each chain, the failures that leave no way from any of its starts to any end."""
        return self._fatal_to(self.chains)

    def fatal_under(self, scheme: Scheme) -> Mapping[str, frozenset[Failure]]:
        """A fixed scheme keeps to the ends of each chain's path."""
        return self.fatal if scheme == "failure" else self._fatal_to_paths

    @cached_property
    def has_several_ends(self) -> bool:
        """Whether some chain has a further source or destination."""
        return any(chain.sources or chain.destinations for chain in self.chains)

    @cached_property
    def _fatal_to_paths(self) -> Mapping[str, frozenset[Failure]]:
        if not self.has_several_ends:
            return self.fatal
        return self._fatal_to([replace(c, sources=(), destinations=()) for c in self.chains])

    def _fatal_to(self, chains: Sequence[Chain]) -> Mapping[str, frozenset[Failure]]:
        from vnfr_bench.problem.fatal import Connectivity, fatal_failures  # networkx loads slowly

        return fatal_failures(Connectivity(self.arc.keys()), chains, self.hazards)

    @cached_property
    def touched(self) -> Mapping[Failure, Sequence[Chain]]:
        """The chains that each link, node, risk or loss of an instance touches, if any."""
        touched = defaultdict(list)
        for chain in self.chains:
            for failure in self.hazards.of_chain(chain.path, chain.pools):
                touched[failure].append(chain)
        return dict(touched)

    def traffic_touched_by(self, failure: Failure) -> tuple[dict[Hop, float], dict[Pool, float]]:
        """What the chains that it touches put on each arc and pool today."""
        if failure not in self._touched_traffic:
            chains = self.touched.get(failure, ())
            self._touched_traffic[failure] = arc_traffic(chains), pool_traffic(chains)
        arcs, pools = self._touched_traffic[failure]
        return arcs.copy(), pools.copy()

    @cached_property
    def instances(self) -> Mapping[Pool, int]:
        """How many run today, for each pool that has any."""
        counts: Counter[Pool] = Counter()
        for chain in self.chains:
            for function in chain.functions:
                max_rate = self.function[function.type].max_rate
                counts[function.node, function.type] += instances_for(chain.rate, max_rate)
        for entry in self.deployed:
            counts[entry.node, entry.type] = entry.count
        return dict(+counts)

    @cached_property
    def spare(self) -> Mapping[Pool, float]:
        """Unused capacity, for each pool that has nominal instances."""
        return {
            pool: max(0.0, count * self.function[pool[1]].max_rate - self._traffic.get(pool, 0.0))
            for pool, count in self.instances.items()
        }

    @cached_property
    def open_nodes(self) -> frozenset[str]:
        """The nodes whose opening cost no plan pays."""
        marked = (node.id for node in self.nodes if node.open)
        return frozenset((*marked, *(node for node, _ in self.spare)))

    @cached_property
    def _sections(self) -> dict[Scheme, tuple[Section, ...]]:
        return {}

    @cached_property
    def _touched_traffic(self) -> dict[Failure, tuple[dict[Hop, float], dict[Pool, float]]]:
        return {}

    @cached_property
    def _traffic(self) -> Mapping[Pool, float]:
        return pool_traffic(self.chains)

    def _splice(self) -> None:
        """Afresh, so that any change to the arcs of an instance with circuits holds."""
        sites = [node for node in self.nodes if not node.joins]
        nodes, arcs = splice(sites, list(unspliced(self.arcs, circuits_of(self.nodes))))
        object.__setattr__(self, "nodes", tuple(nodes))
        object.__setattr__(self, "arcs", tuple(arcs))

        def links(link: Hop) -> list[Hop]:
            return [circuit.link for circuit in named_by(link, self.circuits)] or [link]

        for upgrade in self.upgrades:
            self._require_one_circuit("upgrades", upgrade.link)
        risks = (replace(r, links=tuple(h for k in r.links for h in links(k))) for r in self.risks)
        upgrades = (replace(upgrade, link=links(upgrade.link)[0]) for upgrade in self.upgrades)
        object.__setattr__(self, "risks", tuple(risks))
        object.__setattr__(self, "upgrades", tuple(upgrades))

    def _require_one_circuit(self, place: str, hop: Hop) -> None:
        if len(names := [circuit.id for circuit in named_by(hop, self.circuits)]) > 1:
            raise InputError(
                f"{place}: several circuits join {hop[0]!r} and {hop[1]!r}; "
                f"name one of {', '.join(names)}"
            )

    def _require_sites(self, place: str, names: Iterable[str]) -> None:
        for name in filter(self.circuits.__contains__, names):
            raise InputError(f"{place}: {name!r} is a circuit, and not a node")

    def _check_unavailabilities(self) -> None:
        for hop, arc in self.arc.items():
            if (back := self.arc.get(hop[::-1], arc)).unavailability != arc.unavailability:
                raise InputError(
                    f"link {self.link_name(hop)}: both ways fail together, so give them one "
                    f"unavailability, not {arc.unavailability} and {back.unavailability}"
                )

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
            for name in ("sources", "destinations"):
                _require_known(f"{place}, {name}", "node", getattr(chain, name), self.node)
                self._require_sites(f"{place}, {name}", getattr(chain, name))
            _require_known(place, "function type", (f.type for f in chain.functions), self.function)
            for tail, head in pairwise(chain.path):
                if (tail, head) not in self.arc:
                    self._require_one_circuit(f"{place}, path", (tail, head))
                    raise InputError(f"{place}, path: there is no arc from {tail!r} to {head!r}")
            if self.circuits:
                path = chain.path
                hosts = (function.node for function in chain.functions)
                turns = (at for a, at, b in zip(path, path[1:], path[2:], strict=False) if a == b)
                self._require_sites(place, (path[0], path[-1], *hosts, *turns))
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
            self._require_sites(place, risk.nodes)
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
            self._require_sites("deployed", [entry.node])
            _require_known("deployed", "function type", [entry.type], self.function)
            capacity = entry.count * self.function[entry.type].max_rate
            traffic = self._traffic.get((entry.node, entry.type), 0.0)
            if exceeds(traffic, capacity):
                raise InputError(
                    f"deployed: {entry.count} of {entry.type!r} at {entry.node!r} can take "
                    f"{show(capacity)}, but the chains send {show(traffic)}; raise the count"
                )


def require_sites(instance: Instance, key: str, names: Iterable[str]) -> None:
    _require_known(key, "site", names, [site.id for site in instance.sites])


def arc_traffic(chains: Iterable[Chain]) -> dict[Hop, float]:
    """The nominal traffic on each arc that the chains cross."""
    traffic: dict[Hop, float] = defaultdict(float)
    for chain in chains:
        for hop in pairwise(chain.path):
            traffic[hop] += chain.rate
    return dict(traffic)


def pool_traffic(chains: Iterable[Chain]) -> dict[Pool, float]:
    """The nominal traffic in each pool that the chains cross."""
    traffic: dict[Pool, float] = defaultdict(float)
    for chain in chains:
        for pool in chain.pools:
            traffic[pool] += chain.rate
    return dict(traffic)


def _require_unique(kind: str, ids: Iterable[Hashable], cure: str = "") -> None:
    for id_, count in Counter(ids).items():
        if count > 1:
            raise InputError(f"{kind} {id_!r} is repeated; each may be given once{cure}")


def _require_known(place: str, kind: str, names: Iterable[str], known: Collection[str]) -> None:
    for name in names:
        if name not in known:
            raise InputError(f"{place}: {unknown(kind, name, known)}")
