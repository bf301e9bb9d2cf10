import json
from dataclasses import dataclass, replace
from pathlib import Path

import pytest
from openpyxl import load_workbook

import vnfr_bench as vb


@dataclass(frozen=True)
class Compared:
    folder: Path
    warnings: tuple
    sheets: dict
    """The rows of each, with its header."""

    def said(self, caption):
        return " ".join(text for _, what, text in self.sheets["Summary"] if what == caption)

    def rows(self, title):
        return self.sheets[title][1:]

    def by_label(self, title):
        return {label: tuple(cells) for label, *cells in self.rows(title)}


@pytest.fixture(scope="session")
def square():
    """``web`` and ``transit`` run A-B-C, and the only other way is A-D-C.

    To protect both costs 85: D opens for 7, with a firewall for 50, and 14 Mbit/s cross two links.
    """
    links = "AB", "BC", "AD", "DC"
    return vb.Instance(
        [vb.Node(name, 2 if name == "D" else 0, 7) for name in "ABCD"],
        [vb.Arc(*hop, 1, 100, 1) for link in links for hop in (link, link[::-1])],
        [vb.FunctionType("firewall", 100, 50)],
        [
            vb.Chain("web", 10, "ABC", [vb.Function("firewall", "B")]),
            vb.Chain("transit", 4, "ABC", []),
        ],
        name="square",
    )


@pytest.fixture(scope="session")
def planned(tmp_path_factory, square):
    """Plan for the square or another instance, and give a folder of that name."""

    def plan(name, instance=square, **changes):
        folder = tmp_path_factory.mktemp("plans") / name
        settings = {"scheme": "failure", "unprotectable": "skip"} | changes
        vb.write_plan_report(instance, vb.solve(instance, "ilp", **settings), folder)
        return folder

    return plan


@pytest.fixture(scope="session")
def base(planned):
    return planned("base")


@pytest.fixture(scope="session")
def tight(planned):
    """It can afford to protect ``transit`` alone, for 8."""
    return planned("tight", budget=10)


@pytest.fixture(scope="session")
def restated(tmp_path_factory):
    """A copy of a folder, in which some keys of plan.json have other values."""

    def restate(source, **keys):
        folder = tmp_path_factory.mktemp("restated") / source.name
        folder.mkdir()
        (folder / "instance.json").write_bytes((source / "instance.json").read_bytes())
        document = json.loads((source / "plan.json").read_bytes())
        (folder / "plan.json").write_text(json.dumps(document | keys))
        return folder

    return restate


@pytest.fixture(scope="session")
def compared(tmp_path_factory):
    def compare(*sources):
        folder = tmp_path_factory.mktemp("comparison")
        report = vb.write_comparison(sources, folder)
        book = load_workbook(folder / "comparison.xlsx")
        return Compared(
            folder, report.warnings, {sheet.title: list(sheet.values) for sheet in book}
        )

    return compare


@pytest.fixture(scope="session")
def crowd(planned, compared, square):
    """400 chains, all protected in one plan and none in the other: 1,200 rows differ."""
    chains = [vb.Chain(f"chain{index}", 0.125, "ABC", []) for index in range(400)]
    instance = replace(square, chains=chains)
    fixed = {"scheme": "segment", "protection": "scenario"}
    return compared(planned("all", instance, **fixed), planned("bare", instance, budget=0, **fixed))


@pytest.fixture(scope="session")
def hostile(planned, compared, square):
    """With names that would run if they were taken for code."""
    names = "=HYPERLINK(1)", "</td><script>window.ran=1</script>"
    chains = [replace(chain, id=name) for chain, name in zip(square.chains, names, strict=True)]
    instance = replace(square, chains=chains, name="</title><img src=x>{{ 1 + 1 }}")
    return compared(planned("=1+1", instance), planned("&lt;b&gt;", instance, budget=0))
