import os
from importlib.util import find_spec
from pathlib import Path

import pytest

PACKAGES = {"scip": "pyscipopt", "gurobi": "gurobipy", "cplex": "cplex", "cbcbox": "cbcbox"}
IN_CI = ("scip", "cbcbox")


@pytest.fixture(scope="session")
def data():
    return Path(__file__).parent / "data"


@pytest.fixture(params=["cbc", "highs"])
def solver(request):
    return request.param


@pytest.fixture(params=["cbc", "highs", *PACKAGES])
def back_end(request):
    """The settings that choose each solver, the optional ones too."""
    name = request.param
    if name in PACKAGES and not find_spec(PACKAGES[name]):
        refuse = pytest.fail if name in IN_CI and os.environ.get("CI") else pytest.skip
        refuse(f"{PACKAGES[name]} is not installed")
    if name != "cbcbox":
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
