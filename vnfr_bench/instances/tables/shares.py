"""Chains whose traffic may be split. Each share is a chain, and runs where the whole does today."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from vnfr_bench.instances.files.grid import MOST_ROWS
from vnfr_bench.instances.files.numerals import plain
from vnfr_bench.instances.tables import layout
from vnfr_bench.instances.tables.cells import Row, Sheet, shown
from vnfr_bench.instances.tables.names import as_seen, unquoted
from vnfr_bench.instances.tables.remarks import Remarks
from vnfr_bench.problem import Chain, FunctionType, Install, Pool
from vnfr_bench.problem.numbers import instances_for, show

MOST_SHARES = 100


def read_shares(sheet: Sheet) -> dict[str, int]:
    """For each chain that has more than one."""
    rows = {as_seen(_chain_in(row)): row.number for row in sheet.rows()}
    shares = {}
    total = len(rows)
    for row in sheet.rows():
        count = row.count(layout.SHARES)
        if count is None or count == 1:
            continue
        if not 1 <= count <= MOST_SHARES:
            problem = f"must be a number of equal parts, from 1 to {MOST_SHARES}, not {count}"
            row.mistake(problem, layout.SHARES)
            continue
        total += count - 1
        if total > MOST_ROWS:
            row.mistake(f"that makes more than {MOST_ROWS:,} chains; give fewer", layout.SHARES)
            break
        chain = _chain_in(row)
        shares[chain] = count
        if taken := next((name for name in _names(as_seen(chain), count) if name in rows), None):
            problem = f"a share is called {taken!r}, as is the chain in row {rows[taken]}"
            row.mistake(f"{problem}; rename one of the two", layout.SHARES)
    return shares


def split_chains(
    chains: Sequence[Chain], shares: Mapping[str, int], remarks: Remarks
) -> Iterator[Chain]:
    """The price of a move is split like the rate, so that moving every share costs as much."""
    for chain in chains:
        if not (count := shares.get(chain.id)):
            yield chain
            continue
        names = _names(chain.id, count)
        rate = plain(chain.rate / count)
        price = None if chain.move_cost is None else plain(chain.move_cost / count)
        remarks.assume(
            "A chain with shares is that many chains, which split its rate and any move_cost",
            f"{names[0]} to {names[-1]}: {show(rate)} Mbit/s each",
        )
        yield from (replace(chain, id=name, rate=rate, move_cost=price) for name in names)


def instances_kept(
    chains: Sequence[Chain],
    shares: Mapping[str, int],
    types: Mapping[str, FunctionType],
    deployed: Sequence[Install],
    remarks: Remarks,
) -> list[Install]:
    """Entries for ``deployed``, without which each share would be given instances of its own."""
    listed = {(install.node, install.type) for install in deployed}
    counts = Counter[Pool]()
    shared = set[Pool]()
    for chain in chains:
        for pool in (pool for pool in chain.pools if pool not in listed):
            counts[pool] += instances_for(chain.rate, types[pool[1]].max_rate)
            if chain.id in shares:
                shared.add(pool)
    # A sheet that lacks a row is doubted. So tables that list no pool get either all or none.
    pools = [pool for pool in counts if pool in shared or (shared and not deployed)]
    for site, type_ in (pool for pool in pools if pool in shared):
        (remarks.doubt if deployed else remarks.assume)(
            "Where deployed has no row, a chain's shares run on the instances of the whole chain",
            f"{counts[site, type_]} of {type_} at {site}",
        )
    return [Install(*pool, counts[pool]) for pool in pools]


def _chain_in(row: Row) -> str:
    return str(unquoted(shown(row.cell(layout.CHAIN))))


def _names(chain: str, count: int) -> list[str]:
    return [f"{chain} #{number}" for number in range(1, count + 1)]
