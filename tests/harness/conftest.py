import time
from contextlib import suppress
from pathlib import Path

import psutil
import pytest

from vnfr_bench.harness import JoblibExecutor, Sweep, load_method, run_sweep
from vnfr_bench.instances import Family

SMALL = Family(name="small", nodes=7, density=0.8, function_types=2)


@pytest.fixture(scope="session")
def small_sweep():
    def make(**changes):
        fields = {"values": [3, 4], "family": SMALL, "instances": 2, "methods": ["paths"]}
        return Sweep(**{"name": "small", "axis": "sections", **fields, **changes})

    return make


@pytest.fixture(scope="session")
def stored(small_sweep, tmp_path_factory):
    """A finished sweep of eight runs. Copy the folder before changing it."""
    folder = tmp_path_factory.mktemp("stored")
    run_sweep(small_sweep(methods=["paths", "ilp"]), folder, executor=JoblibExecutor(2))
    return folder


@pytest.fixture(scope="session")
def unruly():
    """The methods of unruly.py, by name."""
    return lambda name: load_method(name, f"unruly.py:{name}", folder=Path(__file__).parent)


@pytest.fixture(scope="session")
def wait_until():
    def wait(condition):
        deadline = time.monotonic() + 90
        while not (value := condition()):
            assert time.monotonic() < deadline, "it never happened"
            time.sleep(0.02)
        return value

    return wait


@pytest.fixture(scope="session")
def running():
    """Those of some processes that are still alive."""

    def alive(process):
        with suppress(psutil.NoSuchProcess):
            return process.is_running() and process.status() != psutil.STATUS_ZOMBIE

    return lambda processes: list(filter(alive, processes))
