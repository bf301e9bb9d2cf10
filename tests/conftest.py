import gc
from pathlib import Path

import pytest


def pytest_collection_finish():
    gc.freeze()  # the libraries are loaded, and every later collection would walk them again


@pytest.fixture(scope="session")
def data():
    return Path(__file__).parent / "data"


@pytest.fixture(params=["cbc", "highs"])
def solver(request):
    return request.param
