import os
from importlib.util import find_spec
from pathlib import Path

import pytest

PACKAGES = {"scip": "pyscipopt", "gurobi": "gurobipy", "cplex": "cplex", "cbcbox": "cbcbox"}
IN_CI = ("scip", "cbcbox")
MISSING = [
    name
    for name, package in PACKAGES.items()
    if not find_spec(package) and not (name in IN_CI and os.environ.get("CI"))
]
"""The optional solvers whose tests are not collected. In CI, the free ones must be there."""


def pytest_collection_modifyitems(items):
    def back_end_of(item):
        return hasattr(item, "callspec") and item.callspec.params.get("back_end")

    items[:] = [item for item in items if back_end_of(item) not in MISSING]


def pytest_terminal_summary(terminalreporter):
    if MISSING:
        packages = " ".join(PACKAGES[name] for name in MISSING)
        terminalreporter.line(
            f"Not tested: {', '.join(MISSING)}. For those, pip install {packages}"
        )


@pytest.fixture(scope="session")
def data():
    return Path(__file__).parent / "data"


@pytest.fixture(params=["cbc", "highs"])
def solver(request):
    return request.param


@pytest.fixture(params=["cbc", "highs", *PACKAGES])
def back_end(request):
    """The settings that choose each solver, the optional ones too."""
    if (name := request.param) != "cbcbox":
        return {"solver": name}
    import cbcbox

    return {"solver": "cbc", "cbc_path": cbcbox.cbc_bin_path()}


@pytest.fixture
def licensed():
    """Pass a result on, or skip the test if the solver's free licence is too small for it."""

    def check(result):
        if reason := next((text for text in result.messages if "this licence" in text), None):
            pytest.skip(reason)
        return result

    return check


@pytest.fixture(scope="session")
def shared_firewall():
    """Two chains of 500 share the firewall at B, and no other failure. D's has 500 to spare."""
    import vnfr_bench as vb

    links = ["AB", "BC", "AD", "DC", "BD"]
    return vb.Instance(
        [vb.Node(name, 1, 0) for name in "ABCD"],
        [vb.Arc(*hop, 1, 5000, 0) for link in links for hop in (link, link[::-1])],
        [vb.FunctionType("firewall", 1000, 50)],
        [
            vb.Chain("x", 500, "AB", [vb.Function("firewall", "B")]),
            vb.Chain("y", 500, "CB", [vb.Function("firewall", "B")]),
            vb.Chain("z", 500, "D", [vb.Function("firewall", "D")]),
        ],
        [vb.Install("B", "firewall", 1)],
    )
