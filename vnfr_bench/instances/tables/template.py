"""A small filled example, for a planner to overwrite. Its figures are made up."""

from pathlib import Path

from vnfr_bench.instances.files.headings import FROM, LAT, LENGTH, LON, TO, UNIT_COST
from vnfr_bench.instances.tables import layout as of
from vnfr_bench.instances.tables.writing import Tables, save

_TEMPLATE: Tables = {
    of.SITES: (
        (of.SITE, of.SLOTS, of.OPENING_COST, of.OPEN, LAT, LON, of.RISKS),
        [
            ("Paris", 2, 900, None, 48.86, 2.35, None),
            ("Lille", 0, None, None, 50.63, 3.06, None),
            ("Strasbourg", 3, 450, None, 48.57, 7.75, None),
            ("Lyon", 3, 600, None, 45.76, 4.84, None),
            ("Marseille", 0, None, None, 43.3, 5.37, None),
            ("Bordeaux", 2, 500, "yes", 44.84, -0.58, None),
            ("Nantes", 0, None, None, 47.22, -1.55, None),
        ],
    ),
    of.LINKS: (
        (FROM, TO, LENGTH, of.CAPACITY, UNIT_COST, of.RISKS),
        [
            ("Paris", "Lille", 220, 10_000, 0.05, None),
            ("Lille", "Strasbourg", 520, 10_000, 0.1, None),
            ("Paris", "Strasbourg", 490, 10_000, 0.1, "east duct"),
            ("Paris", "Lyon", 460, 10_000, 0.08, "east duct"),
            ("Strasbourg", "Lyon", 490, 10_000, 0.1, None),
            ("Lyon", "Marseille", 310, 10_000, 0.06, None),
            ("Marseille", "Bordeaux", 640, 10_000, 0.12, None),
            ("Bordeaux", "Paris", 580, 10_000, 0.1, None),
            ("Bordeaux", "Nantes", 350, 10_000, 0.07, None),
            ("Nantes", "Lille", 600, 10_000, 0.12, None),
        ],
    ),
    of.TYPES: (
        (of.FUNCTION, of.MAX_RATE, of.INSTALL_COST),
        [("firewall", 4000, 200), ("nat", 6000, 120)],
    ),
    of.CHAINS: (
        (of.CHAIN, of.RATE, of.SOURCE, of.DESTINATION, of.FUNCTIONS, of.MAX_LATENCY, of.PATH),
        [
            ("internet", 1500, "Lille", "Marseille", "firewall@Paris > nat@Paris", 15, None),
            ("offices", 800, "Strasbourg", "Bordeaux", "firewall", None, None),
            ("mobile", 1200, "Marseille", "Paris", "firewall@Lyon", 20, "Marseille > Lyon > Paris"),
        ],
    ),
    of.DEPLOYED: (
        (of.SITE, of.FUNCTION, of.COUNT),
        [("Paris", "firewall", 1), ("Paris", "nat", 1), ("Lyon", "firewall", 1)],
    ),
}


def write_template(path: str | Path) -> None:
    """Write a workbook if the name ends in ``.xlsx``, else a folder with a CSV file a sheet."""
    save(_TEMPLATE, Path(path))
