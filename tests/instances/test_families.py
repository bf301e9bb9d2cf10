"""The built-in families can be chosen by name in Python."""

import pytest

import vnfr_bench as vb
from vnfr_bench.cli import main
from vnfr_bench.instances.families import CONF


@pytest.mark.parametrize("name", sorted(file.stem for file in (CONF / "family").glob("*.yaml")))
def test_a_name_gives_the_instance_that_the_command_draws(name, tmp_path):
    file = tmp_path / "drawn.json"
    assert main(["task=generate", f"family={name}", "chains=4", "seed=3", f"instance={file}"]) == 0
    assert vb.generate(name, 3, chains=4) == vb.read_instance(file)


def test_what_is_no_family_is_refused():
    with pytest.raises(vb.InputError, match="did you mean 'operator'"):
        vb.generate("operater")
    with pytest.raises(vb.InputError, match="family must be of type Family"):
        vb.generate(20)
