"""Tables that commit 6684e41 wrote open unchanged. Each JSON file is what it read from them."""

from pathlib import Path

import pytest

import vnfr_bench as vb

RELEASE = Path(__file__).with_name("6684e41")


@pytest.mark.parametrize("suffix", ["", ".xlsx"])
@pytest.mark.parametrize("name", ["template", "converted", "awkward", "members"])
def test_they_give_the_same_instance(name, suffix):
    meant = vb.read_instance(RELEASE / f"tables-{name}.json")
    assert vb.read_instance(RELEASE / f"tables-{name}{suffix}") == meant
