"""The JSON from which the page draws its map. Sites, links, chains and texts go by number."""

from collections import defaultdict
from dataclasses import asdict
from itertools import count, pairwise
from typing import Any

from vnfr_bench.problem import Chain, Hop, link_of
from vnfr_bench.report.plans import wording
from vnfr_bench.report.plans.events import Detour, Event, latency_of
from vnfr_bench.report.plans.facts import Facts, metered
from vnfr_bench.report.plans.map import symbols
from vnfr_bench.report.plans.map.layout import place_nodes
from vnfr_bench.report.plans.map.overview import Marker, overview_of
from vnfr_bench.report.plans.relocations import Relocation


def map_data(facts: Facts) -> dict[str, Any]:
    numbers = _Numbers(facts)
    return {
        "hasPlan": facts.has_plan,
        "isFixed": facts.is_fixed,
        "symbols": _symbols(),
        "overview": numbers.overview(),
        "sites": numbers.sites(),
        "links": numbers.links(),
        "chains": numbers.chains(),
        "moves": list(map(numbers.move, facts.moves)),
        "backups": list(map(numbers.backup, facts.detours)),
        "failures": list(map(numbers.failure, facts.events)),
        "texts": list(numbers.text),
    }


def _symbols() -> dict[str, Any]:
    return {
        "marks": {name: asdict(mark) for name, mark in symbols.MARKS.items()},
        "lines": {name: asdict(line) for name, line in symbols.LINES.items()},
        "bands": list(map(asdict, symbols.BANDS)),
        "overloaded": asdict(symbols.OVERLOADED),
        "routeColors": symbols.ROUTE_COLORS,
        "ink": symbols.INK,
        "red": symbols.RED,
    }


class _Numbers:
    """Numbers the parts of a plan, and describes each part by the numbers of the others."""

    def __init__(self, facts: Facts) -> None:
        self._facts = facts
        self._instance = facts.instance
        self._site = dict(zip(facts.instance.node, count()))
        self._chain = dict(zip(facts.instance.chain, count()))
        self._link = dict(zip(sorted(set(map(link_of, facts.instance.arc))), count()))
        self._backup = dict(zip(facts.detours, count()))
        self._event = dict(zip(facts.event, count()))
        self.text: dict[str, int] = defaultdict(count().__next__)
        """Thousands of backups are told in the same few words."""

    def overview(self) -> dict[str, Any]:
        facts = self._facts
        result = facts.result
        overview = overview_of(facts.reading.instance, result.plan, facts.moves, result.vacate)
        return {
            "markers": list(map(self._marker, overview.markers)),
            "arrows": [[self._site[site] for site in arrow] for arrow in overview.arrows],
            "hasTooManyArrows": overview.has_too_many_arrows,
            "movesKey": overview.moves_key,
        }

    def _marker(self, marker: Marker) -> dict[str, Any]:
        place = marker.place
        at = {"site": self._site[place]} if isinstance(place, str) else {"link": self._link[place]}
        return {**at, "symbol": marker.symbol, "text": marker.text}

    def sites(self) -> list[dict[str, Any]]:
        return [
            {
                "name": name,
                "at": [round(float(x), 4), round(-float(y), 4)],
                "isCircuit": name in self._instance.circuits,
                "failure": self._failure_of(name),
            }
            for name, (x, y) in place_nodes(self._instance).items()
        ]

    def links(self) -> list[dict[str, Any]]:
        used = {link_of(hop) for chain in self._instance.chains for hop in pairwise(chain.path)}
        return [self._describe_link(ends, is_used=ends in used) for ends in self._link]

    def _describe_link(self, ends: Hop, is_used: bool) -> dict[str, Any]:
        """A parallel circuit is two links, of which only the first has names."""
        facts = self._facts
        instance = self._instance
        ways = [metered(instance, hop) for hop in (ends, ends[::-1])]
        free = [facts.bandwidth.get(hop) for hop in ways]
        return {
            "ends": [self._site[end] for end in ends],
            "free": free,
            "names": [instance.link_name(hop, " → ") for hop in ways] if ways[0] == ends else None,
            "circuit": self._circuit_of(ends),
            "worst": [facts.worst[hop].load if hop in facts.worst else 0 for hop in ways],
            "unbuilt": link_of(ways[0]) in instance.upgrade and not is_used and not any(free),
            "failure": self._failure_of(ends),
        }

    def _circuit_of(self, ends: Hop) -> str:
        """The name that the input gave to a link, if any."""
        arc = self._instance.arc.get(ends) or self._instance.arc[ends[1], ends[0]]
        return arc.circuit

    def _failure_of(self, part: Hop | str) -> int:
        return self._event[self._instance.hazards.failure_of(part)]

    def chains(self) -> list[dict[str, Any]]:
        facts = self._facts
        gaps = defaultdict(list)
        served = {detour.section.key for detour in facts.detours if facts.is_fixed}
        for section in facts.sections if facts.is_fixed else ():
            if section.key not in served:
                unsaid = "the plan leaves it out" if facts.has_plan else "there is no plan"
                what = wording.placed(section.types, section.hosts) or "its route"
                gaps[section.chain].append(
                    self.text[f"{what}: {facts.reasons.get(section.key, unsaid)}"]
                )
        return [
            {
                "name": chain.id,
                "rate": chain.rate,
                "weight": chain.weight,
                "path": [self._site[node] for node in chain.path],
                "hosts": sorted({self._site[function.node] for function in chain.functions}),
                "otherEnds": [] if facts.is_fixed else self._other_ends(chain),
                "uses": self.text[
                    wording.placed(
                        [function.type for function in chain.functions],
                        [function.node for function in chain.functions],
                    )
                ],
                "gaps": gaps[chain.id],
                "ms": round(facts.latency[chain.id], 4),
                "limit": chain.max_latency,
            }
            for chain in facts.instance.chains
        ]

    def _other_ends(self, chain: Chain) -> list[list[int]]:
        """Its other sources and its other destinations, if it has any of either."""
        sides = chain.sources, chain.destinations
        return [[self._site[site] for site in side] for side in sides if any(sides)]

    def move(self, move: Relocation) -> dict[str, Any]:
        """With the place that the chain leaves."""
        functions = wording.functions_moved(move.types, move.old_hosts, move.new_hosts)
        return {
            "chain": self._chain[move.chain],
            "isInPlace": move.is_in_place,
            "change": self.text[f"moves {functions}" if functions else "changes its route"],
            "path": [self._site[node] for node in move.before.path],
            "hosts": sorted({self._site[old] for old, _ in move.jumps}),
            "ms": round(latency_of(self._instance, move.before.path), 4),
        }

    def backup(self, detour: Detour) -> dict[str, Any]:
        steps = zip(detour.section.hosts, detour.backup.hosts, strict=True)
        return {
            "chain": self._chain[detour.section.chain],
            "change": self.text[wording.change(detour)],
            "hosts": sorted({self._site[new] for old, new in steps if new != old}),
            "route": [self._site[node] for node in detour.backup.route],
            "ms": round(detour.latency, 4),
        }

    def failure(self, event: Event) -> dict[str, Any]:
        failure = event.failure
        chain_number = self._chain
        crash = event.crashed
        return {
            "name": event.name,
            "kind": failure.kind,
            "sites": [self._site[node] for node in failure.nodes],
            "links": [self._link[link_of(hop)] for hop in failure.links],
            "at": self._site[failure.where[0]] if failure.kind == "instance" else None,
            "crash": crash
            and {"chain": chain_number[crash.chain], "at": self._site[crash.hosts[0]]},
            "switched": [self._backup[detour] for detour in event.switched],
            "stay": [chain_number[chain] for chain in event.stay],
            "down": [
                [chain_number[chain], self.text[wording.why_down(self._facts, event, chain)]]
                for chain in event.down
            ],
            "fatal": [chain_number[chain] for chain in event.fatal],
            "loads": [
                [self._link[link_of(hop)], int(hop != link_of(hop)), load]
                for hop, load in event.load.arcs.items()
            ],
        }
