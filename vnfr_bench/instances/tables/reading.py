"""An instance out of a planner's tables. Nothing is drawn, and every assumption is listed."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from math import fsum
from pathlib import Path
from typing import Any

from vnfr_bench.instances.files.numerals import plain
from vnfr_bench.instances.files.text import read_bytes
from vnfr_bench.instances.planners.recognition import refuse_gnpy
from vnfr_bench.instances.tables import layout
from vnfr_bench.instances.tables.cells import Row, Sheet
from vnfr_bench.instances.tables.chains import ChainReader, read_deployed
from vnfr_bench.instances.tables.circuits import UNNAMED
from vnfr_bench.instances.tables.estate import (
    Estate,
    read_risks,
    read_sites,
    read_types,
    site_names_in,
    type_names_in,
)
from vnfr_bench.instances.tables.links import read_links, read_upgrades
from vnfr_bench.instances.tables.reliability import Reliability
from vnfr_bench.instances.tables.remarks import Assumption, Remarks
from vnfr_bench.instances.tables.resources import Resources, unmatched
from vnfr_bench.instances.tables.risks import Risks
from vnfr_bench.instances.tables.settings import read_settings
from vnfr_bench.instances.tables.shares import instances_kept, read_shares, split_chains
from vnfr_bench.instances.tables.sheets import read_sheets
from vnfr_bench.instances.tables.sources import csv_files, workbook_sheets
from vnfr_bench.instances.workbooks.opening import open_workbook
from vnfr_bench.problem import Chain, Hop, Install, Instance
from vnfr_bench.problem.instance import pool_traffic
from vnfr_bench.problem.numbers import exceeds, instances_for, show

_MOST_NAMED = 8
_UNLISTED = (
    "Deleting a row of deployed does not take the function away: the chains that run it there are "
    "given instances of their own. Move those chains, or add the row. It has none for"
)


@dataclass(frozen=True)
class Reading:
    """An instance, and what else its file gave.

    Attributes:
        instance: The network and its chains.
        assumptions: Every default that was used, and all that was derived.
        currency: As the tables name it, such as ``EUR/month``.
        settings: The filled rows of the sheet ``settings``, as checked values under the command
            line's keys. ``cuts_per_1000km`` and ``repair_hours`` have been applied to the instance
            already. An instance of the library has those of the problem that is posed on it.
    """

    instance: Instance
    assumptions: tuple[Assumption, ...] = ()
    currency: str = ""
    settings: Mapping[str, Any] = field(default_factory=dict, hash=False)

    @property
    def unnamed_circuits(self) -> tuple[str, ...]:
        """The parallel circuits that are there only because a row repeats two sites."""
        return next((entry.details for entry in self.assumptions if entry.summary == UNNAMED), ())

    @property
    def unlisted_pools(self) -> tuple[str, ...]:
        """Where ``deployed`` is given, the functions that chains run at sites without a row."""
        listed = {(entry.node, entry.type) for entry in self.instance.deployed}
        used = pool_traffic(self.instance.chains) if listed else ()
        return tuple(f"{type_} at {site}" for site, type_ in used if (site, type_) not in listed)

    @property
    def doubts(self) -> list[str]:
        """A line for each doubtful assumption, such as a column that was not read."""
        assumptions = [*self.assumptions, *unmatched(self.instance)]
        if self.unlisted_pools:
            assumptions.insert(0, Assumption(_UNLISTED, self.unlisted_pools, is_doubtful=True))
        return [
            f"{assumption.summary}: {'; '.join(assumption.details[:_MOST_NAMED])}"
            + f" and {len(assumption.details) - _MOST_NAMED:,} more"
            * (len(assumption.details) > _MOST_NAMED)
            for assumption in assumptions
            if assumption.is_doubtful
        ]


def read_tables(path: Path, overrides: Mapping[str, Any]) -> Reading:
    """The ``overrides`` go above the sheet of settings."""
    remarks = Remarks()
    if path.is_dir():
        sources = csv_files(path, remarks)
        name = path.resolve().name
    else:
        book = open_workbook(read_bytes(path, packed=True))
        refuse_gnpy(book)
        sources = workbook_sheets(book, remarks)
        name = path.stem
    sheets = read_sheets(sources, remarks)
    sites = site_names_in(sheets[layout.SITES])
    types = type_names_in(sheets[layout.TYPES])
    settings = read_settings(sheets[layout.SETTINGS], sites) | dict(overrides)
    were_written = sheets[layout.NAMING].is_present
    estate = Estate(
        Risks(were_written),
        Reliability(settings, remarks),
        Resources(sheets[layout.FURTHER_RESOURCES], sites, types, were_written),
        site_names=sites,
        type_names=types,
    )
    read_sites(sheets[layout.SITES], estate)
    read_links(sheets[layout.LINKS], estate, were_written)
    for sheet in (layout.RISK_MEMBERS, layout.RISK_LIST):
        read_risks(sheets[sheet], estate)
    risks = estate.risks.finished(remarks, estate.reliability)
    upgrades = read_upgrades(sheets[layout.UPGRADES], estate)
    read_types(sheets[layout.TYPES], sheets[layout.INSTALL_COSTS], estate)
    hosts = sheets[layout.DEPLOYED]
    deployed = read_deployed(hosts, estate)
    has_all_hosts = hosts.is_whole or not hosts.is_present
    chains = ChainReader(estate, list(deployed), has_all_hosts).read(sheets[layout.CHAINS])
    shares = read_shares(sheets[layout.CHAINS])
    if not chains:
        remarks.doubt("There is no traffic to protect", f"{sheets[layout.CHAINS].title} is empty")
    estate.reliability.finish(any(chain.availability_target is not None for chain in chains))
    _take_off_traffic(estate, chains)
    _check_deployed(estate, chains, deployed, remarks)
    currency = _currency(sheets.values(), remarks)
    if sheets[layout.NAMING].is_present:
        name = next((row.name(layout.NAME) for row in sheets[layout.NAMING].rows()), "") or ""
    remarks.require_no_mistakes()

    kept = instances_kept(chains, shares, estate.types, list(deployed), remarks)
    instance = Instance(
        tuple(estate.nodes),
        tuple(estate.arcs.values()),
        tuple(estate.types.values()),
        tuple(split_chains(chains, shares, remarks)),
        (*deployed, *kept),
        name.encode(errors="replace").decode(),
        tuple(risks),
        tuple(upgrades),
    )
    return Reading(instance, remarks.assumptions, currency, settings)


def arc_traffic(chains: Iterable[Chain]) -> dict[Hop, float]:
    rates: dict[Hop, list[float]] = defaultdict(list)
    for chain in chains:
        for hop in pairwise(chain.path):
            rates[hop].append(chain.rate)
    return {hop: fsum(on_hop) for hop, on_hop in rates.items()}


def left_of(capacity: float, traffic: float) -> float:
    """Rounded, so that 0.3 less 0.1 is 0.2."""
    return plain(float(f"{max(0, capacity - traffic):.15g}"))


def _take_off_traffic(estate: Estate, chains: Sequence[Chain]) -> None:
    loads = arc_traffic(chains)
    for hop, row in estate.whole_capacity.items():
        arc = estate.arcs[hop]
        traffic = loads.get(hop, 0)
        way = estate.link_name(hop, " to ")
        if exceeds(traffic, arc.bandwidth):
            row.mistake(
                f"it is {show(arc.bandwidth)} Mbit/s, but today's chains send {show(traffic)} "
                f"from {way}; raise it, or give them other paths",
                layout.CAPACITY,
            )
        left = left_of(arc.bandwidth, traffic)
        estate.arcs[hop] = replace(arc, bandwidth=left)
        row.sheet.remarks.assume(
            "The bandwidth for backups is a link's capacity less today's chains, each way",
            f"{way}: {show(arc.bandwidth)} - {show(traffic)} = {show(left)} Mbit/s",
        )


def _check_deployed(
    estate: Estate, chains: Sequence[Chain], deployed: Mapping[Install, Row], remarks: Remarks
) -> None:
    traffic = pool_traffic(chains)
    for install, row in deployed.items():
        sent = traffic.pop((install.node, install.type), 0)
        type_ = estate.types.get(install.type)
        if type_ and exceeds(sent, capacity := install.count * type_.max_rate):
            row.mistake(
                f"{install.count} of {type_.id} at {install.node} can take {show(capacity)} "
                f"Mbit/s, but the chains send {show(sent)}; "
                f"that needs {instances_for(sent, type_.max_rate)}",
                layout.COUNT,
            )
    for site, name in traffic:
        remarks.assume(
            "Where deployed has no row, each chain has instances of its own, whose unused "
            "capacity can take backups",
            f"{name} at {site}",
        )


def _currency(sheets: Iterable[Sheet], remarks: Remarks) -> str:
    moneys = [entry for sheet in sheets for entry in sheet.moneys.items()]
    parts: dict[str, dict[tuple[str, ...], str]] = {
        "currency": {money.currencies: place for money, place in moneys if money.currencies},
        "period": {(money.period,): place for money, place in moneys if money.period},
    }
    label = []
    for part, named in parts.items():
        common = [name for name in next(iter(named), ()) if all(name in names for names in named)]
        if named and not common:
            listed = " and ".join(f"{names[0]} ({place})" for names, place in named.items())
            remarks.mistake(f"costs are added up, so they need one {part}, not {listed}")
        label.append(next(iter(common), ""))
    return "/".join(label).removesuffix("/")
