"""The tables of a plan. The workbook has them all, and the page shows most."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import compress

from vnfr_bench.instances import Reading
from vnfr_bench.instances.files.xlsx import Column, Tab
from vnfr_bench.problem import link_of, opened_sites
from vnfr_bench.problem.analysis.findings import Cause
from vnfr_bench.problem.numbers import counted
from vnfr_bench.report.plans import wording
from vnfr_bench.report.plans.facts import Detour, Facts

Row = Sequence[str | float | None]

_MOST_NAMED = 12
_MOST_FAILURES_NAMED = 100
_FIXED = "Backup hosts", "Backup route", "In place of", "Latency on the backup (ms)"
_PER_FAILURE = "Backup", "Functions that move", "Functions that stay", _FIXED[1], _FIXED[3]


class Pick(str):
    """A cell that the page makes a link to the map. ``target`` is as ``chain=3``."""

    target: str

    @classmethod
    def of(cls, text: str, kind: str, index: int) -> "Pick":
        pick = cls(text)
        pick.target = f"{kind}={index}"
        return pick


class Tabs:
    def __init__(self, facts: Facts, reading: Reading) -> None:
        self._facts, self._reading = facts, reading
        self._money = f" ({reading.currency})" * bool(reading.currency)
        place = {id_: index for index, id_ in enumerate(facts.instance.chain)}
        self._chain = {id_: Pick.of(id_, "chain", index) for id_, index in place.items()}
        self._failure = [
            Pick.of(name, "failure", index)
            if event.crashed is None
            else Pick.of(name, "chain", place[event.crashed.chain])
            for index, event in enumerate(facts.events)
            for name in [wording.failure_name(event)]
        ]
        self._switch_headings = _FIXED if facts.is_fixed else _PER_FAILURE
        self._switch = {detour: self._described(detour) for detour in facts.detours}

    def summary(self) -> Tab:
        facts, verdict = self._facts, wording.verdict(self._facts)
        rows: list[Row] = [("Verdict", verdict.headline), ("In detail", verdict.explanation)]
        if facts.rescue:
            rows += ("Another scheme", str(facts.rescue)), ("To try it, run", wording.RESCUE)
        rows += (("Check the input", doubt) for doubt in self._reading.doubts)
        if facts.has_plan:
            rows += ((name + self._money, cost) for name, cost in self.costs().items())
            rows.append(("How good", wording.optimality(facts.result)))
        rows += ("Network", facts.instance.name), ("Status", facts.result.status)
        return Tab("Summary", [Column("What", wraps=True), Column("Value", wraps=True)], rows)

    def costs(self) -> dict[str, float]:
        if (cost := self._facts.cost) is None:
            return {}
        by_peak = self._facts.result.billing == "peak"
        return {
            "Total cost": cost.total,
            "New instances": cost.installs,
            "Sites to open": cost.openings,
            **({"Link modules": cost.upgrades} if self._facts.instance.upgrades else {}),
            "Capacity to reserve" if by_peak else "Backup bandwidth": cost.routing,
        }

    def installs(self) -> Tab:
        instance, plan = self._facts.instance, self._facts.result.plan
        rows: list[Row] = [
            (site, "open the site", None, None, instance.node[site].opening_cost)
            for site in opened_sites(instance, plan)
        ]
        for install in (install for install in plan.installs if install.count):
            each = instance.function[install.type].cost_at(install.node)
            what = f"install {install.type}"
            rows.append((install.node, what, install.count, each, install.count * each))
        rows.sort(key=lambda row: str(row[0]))
        for modules in (bought := [modules for modules in plan.upgrades if modules.count]):
            offer = instance.upgrade[link := link_of(modules.link)]
            what = f"add a module of {wording.number(offer.bandwidth)} Mbit/s"
            count = modules.count
            rows.append((" – ".join(link), what, count, offer.cost, count * offer.cost))
        where, how_many = ("Site or link", "How many") if bought else ("Site", "Instances")
        headings = where, "To do", how_many, f"Each{self._money}", f"Cost{self._money}"
        return _tab("Install", headings, rows)

    def backups(self) -> Tab:
        facts, rows = self._facts, []
        for detour, switch in self._switch.items():
            chain = facts.instance.chain[detour.section.chain]
            latencies = round(facts.latency[chain.id], 9), chain.max_latency
            used = _some([self._failure[event] for event in detour.used_in], _MOST_FAILURES_NAMED)
            rows.append((chain.id, chain.rate, *switch, *latencies, used))
        last = "Latency today (ms)", "Max latency (ms)", "Used when this fails"
        return _tab("Backups", ("Chain", "Rate (Mbit/s)", *self._switch_headings, *last), rows)

    def runbook(self) -> Tab:
        headings = "Failure", "Chain", "Rate (Mbit/s)", "Action", *self._switch_headings
        return _tab("Runbook", headings, list(self._runbook()))

    def links(self) -> Tab:
        """Without the columns that this plan has no use for."""
        facts, rows = self._facts, []
        for hop, arc in facts.instance.arc.items():
            load, event = facts.worst.get(hop, (0, None))
            free, reserved = facts.bandwidth[hop], facts.reserved.get(hop, 0)
            cause = None if event is None else self._failure[event]
            sizes = arc.bandwidth, free - arc.bandwidth, reserved, reserved * arc.unit_cost, load
            rows.append((*hop, *sizes, load / free if free else None, cause))
        rows.sort(key=lambda row: (-(row[-2] or 0), row[:2]))
        by_peak = facts.result.billing == "peak"
        columns = [
            *((Column(heading), True) for heading in ("From", "To", "Free for backups (Mbit/s)")),
            (Column("Modules add (Mbit/s)"), bool(facts.result.plan.upgrades)),
            (Column("To reserve (Mbit/s)"), by_peak),
            (Column(f"Cost{self._money}"), by_peak),
            (Column("Worst backup load (Mbit/s)"), facts.is_fixed),  # or it is what is reserved
            (Column("Used", "0%"), True),
            (Column("When this fails"), True),
        ]
        headings, shown = zip(*columns, strict=True)
        return Tab("Links", [*compress(headings, shown)], [[*compress(row, shown)] for row in rows])

    def single_points(self) -> Tab:
        """Those in the middle of a chain come first: a new link would cure them."""
        facts, rows = self._facts, []
        reasons = {False: "it is their only way", True: "they start or end there"}
        for name, event in zip(self._failure, facts.events, strict=True):
            for at_end, why in reasons.items():
                chains = [c for c in event.fatal if wording.is_at_end(facts, event, c) == at_end]
                traffic = sum(facts.instance.chain[chain].rate for chain in chains)
                if chains:
                    rows.append((name, why, len(chains), traffic, _some(chains)))
        headings = "Failure", "Why no plan helps", "Chains lost", "Traffic (Mbit/s)", "Which"
        return _tab("Single points", headings, sorted(rows, key=lambda row: (row[1], -row[3])))

    def unprotected(self) -> Tab:
        """A row for each section without a backup, and then for any other cause of an outage."""
        facts = self._facts
        name_of = dict(zip((event.failure for event in facts.events), self._failure, strict=True))
        rows: list[Row] = [
            (self._chain[s.chain], what or "its whole route", facts.reasons[s.key])
            for s in facts.sections
            if s.key in facts.reasons
            for what in [name_of[s.failure] if s.failure else wording.placed(s.types, s.hosts)]
        ]
        explained = {key[0] for key in facts.reasons}
        failures: dict[tuple[str, Cause], list[str]] = defaultdict(list)
        for name, event in zip(self._failure, facts.events, strict=True):
            for chain, cause in event.down.items():
                if facts.has_plan and (cause != "no backup" or chain not in explained):
                    failures[chain, cause].append(name)
        rows += (
            (self._chain[chain], _some(names), wording.CAUSES[cause])
            for (chain, cause), names in failures.items()
        )
        return _tab("Unprotected", ("Chain", "What is not covered", "Why"), rows)

    def capacity(self) -> Tab:
        diagnosis = self._facts.result.diagnosis
        rows = [
            (" to ".join(lack.where), what, lack.has, lack.more)
            for lack in (diagnosis.lacks if diagnosis else ())
            for what in ["bandwidth for backups (Mbit/s)" if lack.where[1:] else "slots"]
        ]
        return _tab("Capacity to add", ("Where", "What", "It has", "Add"), rows)

    def assumptions(self) -> Tab:
        rows: list[Row] = [(rule, None) for rule in wording.ground_rules(self._facts)]
        for assumed in self._reading.assumptions:
            rows += ((assumed.summary, detail) for detail in assumed.details or (None,))
        return Tab("Assumptions", [Column("Assumption", wraps=True), Column("For")], rows)

    def _runbook(self) -> Iterator[Row]:
        facts, nothing = self._facts, (None,) * len(self._switch_headings)
        for name, event in zip(self._failure, facts.events, strict=True):
            for detour in (d for d in event.switched if d.section.chain not in event.down):
                yield (
                    name,
                    detour.section.chain,
                    detour.section.rate,
                    "switch",
                    *self._switch[detour],
                )
            lost = {c: f"goes down: {wording.why_down(facts, event, c)}" for c in event.down}
            for chain, action in (lost | dict.fromkeys(event.fatal, "lost until repair")).items():
                yield name, chain, facts.instance.chain[chain].rate, action, *nothing
            if event.stay:
                stay = f"leave {counted(len(event.stay), 'chain')} on the instances that are left"
                yield name, None, None, stay, *nothing
            elif not (event.switched or lost or event.fatal):
                yield name, None, None, "nothing to do", *nothing

    def _described(self, detour: Detour) -> Row:
        route, latency = " > ".join(detour.backup.route), round(detour.latency, 9)
        if self._facts.is_fixed:
            hosts = wording.placed(detour.section.types, detour.backup.hosts)
            return hosts or None, route, " > ".join(detour.section.path), latency
        moved, staying = wording.moved(detour), wording.staying(detour)
        return detour.number, moved or None, staying or None, route, latency


def _tab(title: str, headings: Sequence[str], rows: Sequence[Row]) -> Tab:
    return Tab(title, list(map(Column, headings)), rows)


def _some(names: Sequence[str], most: int = _MOST_NAMED) -> str:
    more = f" and {len(names) - most:,} more" * (len(names) > most)
    return ", ".join(names[:most]) + more
