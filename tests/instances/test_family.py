"""A family checks its keys, and survives being stored."""

import json
from pathlib import Path

import pytest
from hydra import compose, initialize_config_dir
from omegaconf import OmegaConf

from vnfr_bench.instances import Family, family_from_dict, family_to_dict, generate
from vnfr_bench.problem import InputError


def configured(name):
    folder = Path(__file__).parents[2] / "conf" / "family"
    with initialize_config_dir(str(folder), version_base=None):
        return OmegaConf.to_container(compose(name))


def test_the_papers_types_are_the_defaults():
    assert family_from_dict(configured("typeA")) == Family()
    assert family_from_dict(configured("typeB")) == Family("typeB", density=0.8)
    assert configured("typeA").keys() == vars(Family()).keys()


def test_the_real_family_takes_the_demands():
    assert len(generate(family_from_dict(configured("real"))).chains) == 66


def test_the_video_family_has_the_chain_of_figure_1():
    instance = generate(family_from_dict(configured("video")))
    orders = {tuple(function.type for function in chain.functions) for chain in instance.chains}
    assert orders == {("steering_proxy", "dpi_controller", "optimizer")}
    assert instance.deployed


def test_round_trip_through_json():
    family = Family(function_types=["a", "b"], topology=Path("x.gml"), ranges={"rate": 2.5})
    assert family.ranges.rate == (2.5, 2.5)
    assert family_from_dict(json.loads(json.dumps(family_to_dict(family)))) == family


@pytest.mark.parametrize(
    ("mapping", "message"),
    [
        ({"node": 5}, "did you mean 'nodes'"),
        ({"nodes": "abc"}, "nodes must be a whole number from 3"),
        ({"nodes": 10**9}, "nodes must be a whole number from 3 to 10,000"),
        ({"sections": 0}, "sections must be"),
        ({"density": 20}, "at most 1"),
        ({"chain_length": 11}, "needs as many function_types"),
        ({"share_instances": "maybe"}, "true, false or null"),
        ({"topology": 3}, "a name or a file"),
        ({"ranges": {"bandwith": 1}}, "did you mean 'bandwidth'"),
        ({"ranges": {"rate": [5, 1]}}, r"rate must be \[low, high\]"),
        ({"ranges": {"rate": [0, 1]}}, "above 0"),
        ({"ranges": {"slots": [1, 2.5]}}, "whole number"),
    ],
)
def test_mistakes_are_named(mapping, message):
    with pytest.raises(InputError, match=message):
        family_from_dict(mapping)
