"""A small filled example, for a planner to overwrite. Its figures are made up."""

from pathlib import Path

from vnfr_bench.instances.files.headings import FROM, LAT, LENGTH, LON, TO, UNIT_COST
from vnfr_bench.instances.tables import layout as of
from vnfr_bench.instances.tables.reliability import CUTS, REPAIR
from vnfr_bench.instances.tables.writing import Tables, save

_TEMPLATE: Tables = {
    of.SITES: (
        (of.SITE, of.SLOTS, of.OPENING_COST, of.OPEN, LAT, LON, of.RISKS, of.AVAILABILITY),
        [
            ("Paris", 2, 900, None, 48.86, 2.35, None, "99.999%"),
            ("Lille", 0, None, None, 50.63, 3.06, None, "99.999%"),
            ("Strasbourg", 3, 450, None, 48.57, 7.75, None, "99.999%"),
            ("Lyon", 3, 600, None, 45.76, 4.84, None, "99.999%"),
            ("Marseille", 0, None, None, 43.3, 5.37, None, "99.999%"),
            ("Bordeaux", 2, 500, "yes", 44.84, -0.58, None, "99.999%"),
            ("Nantes", 0, None, None, 47.22, -1.55, None, "99.999%"),
        ],
    ),
    of.LINKS: (
        (FROM, TO, LENGTH, of.CAPACITY, UNIT_COST, of.RISKS, of.LINK, of.MTBF, of.MTTR),
        [
            ("Paris", "Lille", 220, 10_000, 0.05, None, None, 40_000, 8),
            ("Lille", "Strasbourg", 520, 10_000, 0.1, None, None, 17_000, 8),
            ("Paris", "Strasbourg", 490, 10_000, 0.1, "east duct", None, 18_000, 8),
            ("Paris", "Lyon", 460, 10_000, 0.08, "east duct", None, 19_000, 8),
            ("Strasbourg", "Lyon", 490, 10_000, 0.1, None, None, 18_000, 8),
            ("Lyon", "Marseille", 310, 10_000, 0.06, None, None, 28_000, 8),
            ("Marseille", "Bordeaux", 640, 10_000, 0.12, None, None, 14_000, 8),
            ("Bordeaux", "Paris", 580, 10_000, 0.1, None, None, 15_000, 8),
            ("Bordeaux", "Nantes", 350, 10_000, 0.07, None, None, 25_000, 8),
            ("Nantes", "Lille", 600, 10_000, 0.12, None, None, 15_000, 8),
        ],
    ),
    of.TYPES: (
        (of.FUNCTION, of.MAX_RATE, of.INSTALL_COST),
        [("firewall", 4000, 200), ("nat", 6000, 120)],
    ),
    of.CHAINS: (
        (
            of.CHAIN, of.RATE, of.SOURCE, of.DESTINATION, of.FUNCTIONS, of.MAX_LATENCY, of.PATH,
            of.WEIGHT, of.TARGET,
        ),
        [
            ("internet", 1500, "Lille", "Marseille", "firewall@Paris > nat@Paris", 15, None, 1,
             "99.9%"),
            ("offices", 800, "Strasbourg", "Bordeaux", "firewall", None, None, 5, "99.99%"),
            ("mobile", 1200, "Marseille", "Paris", "firewall@Lyon", 20, "Marseille > Lyon > Paris",
             2, "99.99%"),
        ],
    ),
    of.DEPLOYED: (
        (of.SITE, of.FUNCTION, of.COUNT),
        [("Paris", "firewall", 1), ("Paris", "nat", 1), ("Lyon", "firewall", 1)],
    ),
    of.UPGRADES: (
        (FROM, TO, of.MODULE, of.MODULE_COST, of.MOST, of.LINK),
        [
            ("Marseille", "Bordeaux", 10_000, 800, 2, None),
            ("Lille", "Strasbourg", 10_000, 700, 2, None),
        ],
    ),
    of.RISK_LIST: (
        (of.RISK, of.AVAILABILITY, of.MTBF, of.MTTR),
        [("east duct", None, "10 years", 24)],
    ),
    of.SETTINGS: (
        (of.SETTING, of.VALUE),
        [
            ("scheme", "failure"),
            ("shortage", "shed"),
            *((key, None) for key in ("budget", "budgets", "growth", CUTS, REPAIR)),
            *((key, None) for key in ("max_utilisation", "max_backups")),
            *((key, None) for key in ("years", "move_cost", "vacate")),
        ],
    ),
}  # fmt: skip
_LEFT_EMPTY = {
    of.SITES: of.RESOURCES,
    of.TYPES: of.RESOURCES,
    of.CHAINS: (of.MOVE_COST, of.YEARLY_GROWTH, of.SHARES),
}
"""The columns that a first plan does not need. They come last, with their notes."""


def write_template(path: str | Path) -> None:
    """Write a planner's tables, filled with a small example.

    Args:
        path: A workbook if it ends in ``.xlsx``, else a folder for a CSV file a sheet.
    """
    tables = {}
    for sheet, (fields, rows) in _TEMPLATE.items():
        empty = _LEFT_EMPTY.get(sheet, ())
        tables[sheet] = [*fields, *empty], [[*row, *[None] * len(empty)] for row in rows]
    save(tables, Path(path))
