"""Fixtures for the tests of the methods."""

import pytest

from vnfr_bench.methods.kernels import use


@pytest.fixture
def kernels_for_all(monkeypatch):
    """Tiny problems get the components that are kept for larger ones."""
    monkeypatch.setattr(use, "_FEWEST_SECTIONS", 0)
