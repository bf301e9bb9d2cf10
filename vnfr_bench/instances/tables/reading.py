"""An instance out of a planner's tables. Nothing is drawn, and every assumption is listed."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from math import fsum
from pathlib import Path

from vnfr_bench.instances.files.numerals import plain
from vnfr_bench.instances.tables import layout
from vnfr_bench.instances.tables.cells import Row, Sheet
from vnfr_bench.instances.tables.chains import ChainReader, read_deployed
from vnfr_bench.instances.tables.estate import Estate, read_estate
from vnfr_bench.instances.tables.remarks import Assumption, Remarks
from vnfr_bench.instances.tables.sheets import csv_files, read_sheets
from vnfr_bench.problem import Chain, Hop, Install, Instance
from vnfr_bench.problem.instance import pool_traffic
from vnfr_bench.problem.numbers import exceeds, instances_for, show

_MOST_NAMED = 8


@dataclass(frozen=True)
class Reading:
    """An instance, with every default that was used and all that was derived in reading it."""

    instance: Instance
    assumptions: tuple[Assumption, ...] = ()
    currency: str = ""
    """As the tables name it, such as ``EUR/month``."""

    @property
    def doubts(self) -> list[str]:
        """A line for each doubtful assumption, such as a column that was not read."""
        return [
            f"{own.summary}: {'; '.join(own.details[:_MOST_NAMED])}"
            + f" and {len(own.details) - _MOST_NAMED:,} more" * (len(own.details) > _MOST_NAMED)
            for own in self.assumptions
            if own.is_doubtful
        ]


def read_tables(path: Path) -> Reading:
    remarks = Remarks()
    if path.is_dir():
        finders, name = csv_files(path, remarks), path.resolve().name
    else:
        from vnfr_bench.instances.tables.workbook import workbook_sheets  # openpyxl loads slowly

        finders, name = workbook_sheets(path, remarks), path.stem
    sheets = read_sheets(finders, remarks)
    estate = read_estate(sheets)
    hosts = sheets[layout.DEPLOYED]
    deployed = read_deployed(hosts, estate)
    has_all_hosts = hosts.is_whole or not hosts.is_present
    chains = ChainReader(estate, list(deployed), has_all_hosts).read(sheets[layout.CHAINS])
    _take_off_traffic(estate, chains)
    _check_deployed(estate, chains, deployed, remarks)
    currency = _currency(sheets.values(), remarks)
    if sheets[layout.NAMING].is_present:
        name = next((row.name(layout.NAME) for row in sheets[layout.NAMING].rows()), "") or ""
    remarks.require_no_mistakes()

    instance = Instance(
        tuple(estate.nodes),
        tuple(estate.arcs.values()),
        tuple(estate.types.values()),
        tuple(chains),
        tuple(deployed),
        name.encode(errors="replace").decode(),
        tuple(estate.all_risks()),
    )
    return Reading(instance, remarks.assumptions, currency)


def _take_off_traffic(estate: Estate, chains: Sequence[Chain]) -> None:
    rates: dict[Hop, list[float]] = defaultdict(list)
    for chain in chains:
        for hop in pairwise(chain.path):
            rates[hop].append(chain.rate)
    for hop, row in estate.whole_capacity.items():
        arc, traffic, way = estate.arcs[hop], fsum(rates[hop]), " to ".join(hop)
        if exceeds(traffic, arc.bandwidth):
            row.mistake(
                f"it is {show(arc.bandwidth)} Mbit/s, but today's chains send {show(traffic)} "
                f"from {way}; raise it, or give them other paths",
                layout.CAPACITY,
            )
        left = plain(float(f"{max(0, arc.bandwidth - traffic):.15g}"))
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
        sent, type_ = traffic.pop((install.node, install.type), 0), estate.types.get(install.type)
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
    label = []
    for part in ("currency", "period"):
        named = {name: place for money, place in moneys if (name := getattr(money, part))}
        if len(named) > 1:
            listed = " and ".join(f"{name} ({place})" for name, place in named.items())
            remarks.mistake(f"costs are added up, so they need one {part}, not {listed}")
        label.append(next(iter(named), ""))
    return "/".join(label).removesuffix("/")
