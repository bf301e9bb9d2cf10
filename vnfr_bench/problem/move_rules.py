"""The checker's rules on which chains move, and on what that may expose them to."""

from collections.abc import Iterable, Iterator
from math import inf

from vnfr_bench.problem.conditions import Conditions
from vnfr_bench.problem.instance import Instance
from vnfr_bench.problem.numbers import exceeds
from vnfr_bench.problem.plan import Paid, Plan
from vnfr_bench.problem.section import Section


def forbidden_moves(today: Instance, plan: Plan, conditions: Conditions) -> Iterator[str]:
    """A move that a baseline has made needs no price, and must stay."""
    paid = (plan.paid or Paid()).moves
    if plan.moves and plan.scheme != "failure":
        yield f"moves are for scheme=failure, and not for scheme={plan.scheme}"
    for move in plan.moves:
        if conditions.price_of_moving(today.chain[move.chain]) is None and move not in paid:
            yield f"{move.chain} is moved, but has no move_cost"
    for move in paid:
        if move not in plan.moves:
            yield f"the move of {move.chain} is paid for, and is not made"


def uses_of_vacated_sites(later: Instance, plan: Plan, conditions: Conditions) -> Iterator[str]:
    """``later`` has the chains where they run after the moves."""
    for site in conditions.vacate:
        users = [chain.id for chain in later.chains if site in (f.node for f in chain.functions)]
        users += (f"a backup of {backup.chain}" for backup in plan.backups if site in backup.hosts)
        users += (f"a new {new.type}" for new in plan.installs if new.node == site and new.count)
        for user in dict.fromkeys(users):
            yield f"{site} is to be vacated, but hosts {user}"


def new_exposures(
    today: Instance, unprotected: Iterable[Section], plan: Plan, conditions: Conditions
) -> Iterator[str]:
    """A move never exposes a chain to a new failure that it cannot survive."""
    moved = {move.chain for move in plan.moves}
    for section in unprotected:
        if section.chain not in moved or section.failure is None:
            continue
        chain = today.chain[section.chain]
        is_new = section.failure not in today.hazards.of_chain(chain.path, chain.pools)
        if is_new and not _is_survivable(today, section, conditions):
            yield f"its move exposes {chain.id} to {section.failure}, which it cannot survive"


def _is_survivable(today: Instance, section: Section, conditions: Conditions) -> bool:
    """With capacity no object, all functions may run at any one site that can host anything."""
    import networkx as nx  # it loads slowly

    network = nx.DiGraph()
    network.add_nodes_from(today.node)
    network.add_weighted_edges_from((arc.tail, arc.head, arc.latency) for arc in today.arcs)
    network.remove_edges_from(hop for link in section.banned_links for hop in (link, link[::-1]))
    network.remove_nodes_from(section.banned_nodes)
    starts = set(filter(network.has_node, section.starts))
    ends = set(filter(network.has_node, section.ends))
    if not (starts and ends):
        return False
    before = nx.multi_source_dijkstra_path_length(network, starts)
    after = nx.multi_source_dijkstra_path_length(network.reverse(), ends)

    hosts = {node.id for node in today.nodes if node.slots} | {node for node, _ in today.instances}
    stops = hosts.difference(conditions.vacate) if section.types else starts
    fastest = min((before.get(stop, inf) + after.get(stop, inf) for stop in stops), default=inf)
    return fastest < inf and not exceeds(fastest, section.max_latency)
