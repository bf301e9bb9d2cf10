"""The tables of a plan. The workbook has them all, and the page shows most."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from vnfr_bench.instances import Reading
from vnfr_bench.instances.files.xlsx import Column, Tab
from vnfr_bench.problem import Section, opened_sites
from vnfr_bench.problem.analysis.findings import Cause
from vnfr_bench.report.plans import wording
from vnfr_bench.report.plans.facts import Facts

Row = Sequence[str | float | None]

_MOST_NAMED = 12
_SWITCH = "Backup hosts", "Backup route", "In place of", "Latency on the backup (ms)"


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

    def summary(self) -> Tab:
        facts, verdict = self._facts, wording.verdict(self._facts)
        rows: list[Row] = [("Verdict", verdict.headline), ("In detail", verdict.explanation)]
        rows += (("Check the input", doubt) for doubt in self._reading.doubts)
        if facts.has_plan:
            rows += ((name + self._money, cost) for name, cost in self.costs().items())
            rows.append(("How good", wording.optimality(facts.result)))
        rows += ("Network", facts.instance.name), ("Status", facts.result.status)
        return Tab("Summary", [Column("What", wraps=True), Column("Value", wraps=True)], rows)

    def costs(self) -> dict[str, float]:
        if (cost := self._facts.checked.cost) is None:
            return {}
        return {
            "Total cost": cost.total,
            "New instances": cost.installs,
            "Sites to open": cost.openings,
            "Backup bandwidth": cost.routing,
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
        headings = "Site", "To do", "Instances", f"Each{self._money}", f"Cost{self._money}"
        return _tab("Install", headings, sorted(rows, key=lambda row: str(row[0])))

    def backups(self) -> Tab:
        facts = self._facts
        rows = [
            (section.chain, section.rate, *self._switch(section), *self._latencies(section))
            for section in facts.sections
            if section.key in facts.backups
        ]
        latencies = "Latency today (ms)", "Max latency (ms)"
        return _tab("Backups", ("Chain", "Rate (Mbit/s)", *_SWITCH, *latencies), rows)

    def runbook(self) -> Tab:
        headings = "Failure", "Chain", "Rate (Mbit/s)", "Action", *_SWITCH
        return _tab("Runbook", headings, list(self._runbook()))

    def links(self) -> Tab:
        facts, rows = self._facts, []
        for hop, arc in facts.instance.arc.items():
            load, event = facts.worst.get(hop, (0, None))
            share = load / arc.bandwidth if arc.bandwidth else None
            cause = None if event is None else self._failure[event]
            rows.append((*hop, arc.bandwidth, load, share, cause))
        headings = "From", "To", "Free for backups (Mbit/s)", "Worst backup load (Mbit/s)"
        columns = [*map(Column, headings), Column("Used", "0%"), Column("When this fails")]
        return Tab("Links", columns, sorted(rows, key=lambda row: (-(row[4] or 0), row[:2])))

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
        facts = self._facts
        rows: list[Row] = [
            (self._chain[s.chain], wording.placed(s.types, s.hosts), facts.reasons[s.key])
            for s in facts.sections
            if s.key in facts.reasons
        ]
        failures: dict[tuple[str, Cause], list[str]] = defaultdict(list)
        for name, event in zip(self._failure, facts.events, strict=True):
            for chain, cause in event.down.items():
                if facts.has_plan and cause != "no backup":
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
        rows: list[Row] = [(rule, None) for rule in wording.ground_rules(self._facts.result)]
        for assumed in self._reading.assumptions:
            rows += ((assumed.summary, detail) for detail in assumed.details or (None,))
        return Tab("Assumptions", [Column("Assumption", wraps=True), Column("For")], rows)

    def _runbook(self) -> Iterator[Row]:
        facts, nothing = self._facts, (None,) * len(_SWITCH)
        switches = {s.key: self._switch(s) for s in facts.sections if s.key in facts.backups}
        for name, event in zip(self._failure, facts.events, strict=True):
            for section in (s for s in event.switched if s.chain not in event.down):
                yield name, section.chain, section.rate, "switch", *switches[section.key]
            lost = {chain: f"goes down: {wording.CAUSES[why]}" for chain, why in event.down.items()}
            for chain, action in (lost | dict.fromkeys(event.fatal, "lost until repair")).items():
                yield name, chain, facts.instance.chain[chain].rate, action, *nothing
            if not (event.switched or lost or event.fatal):
                yield name, None, None, "nothing to do", *nothing

    def _switch(self, section: Section) -> Row:
        backup = self._facts.backups[section.key]
        return (
            wording.placed(section.types, backup.hosts),
            " > ".join(backup.route),
            " > ".join(section.path),
            round(self._facts.latency_on_backup(section), 9),
        )

    def _latencies(self, section: Section) -> Row:
        chain = self._facts.instance.chain[section.chain]
        return round(self._facts.latency[chain.id], 9), chain.max_latency


def _tab(title: str, headings: Sequence[str], rows: Sequence[Row]) -> Tab:
    return Tab(title, list(map(Column, headings)), rows)


def _some(names: Sequence[str]) -> str:
    more = f" and {len(names) - _MOST_NAMED:,} more" * (len(names) > _MOST_NAMED)
    return ", ".join(names[:_MOST_NAMED]) + more
