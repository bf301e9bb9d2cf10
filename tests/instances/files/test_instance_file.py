import json
import unicodedata
from dataclasses import replace
from pathlib import Path

import pytest

from vnfr_bench.instances import (
    instance_digest,
    instance_from_dict,
    instance_to_dict,
    read_instance,
    write_instance,
)
from vnfr_bench.instances.files import text as text_module
from vnfr_bench.methods import solve
from vnfr_bench.problem import Arc, replay

YAML = """\
format: 1
nodes:
  - {id: NO, slots: 1, opening_cost: 1e2, open: yes}
  - {id: 010, slots: 2, opening_cost: 5, lon: -1.5, lat: 0}
  - {id: Köln, slots: 0, opening_cost: 0}
links:
  - &link {from: NO, to: 010, latency: 1.5, bandwidth: 10, unit_cost: 1}
arcs:
  - {<<: *link, to: Köln}
functions:
  - {id: fw, max_rate: 100, install_cost: {NO: 3, 010: 4}}
chains:
  - id: 7
    rate: 2.5
    path: [NO, 010]
    functions: [{type: fw, node: 010, max_latency: 9}]
"""


@pytest.fixture
def clean(saved):
    return read_instance(saved("clean.yaml", YAML))


def test_yaml_ids_stay_as_typed_and_links_run_both_ways(clean):
    assert list(clean.node) == ["NO", "010", "Köln"]
    assert (clean.node["NO"].open, clean.node["NO"].opening_cost) == (True, 100)
    assert set(clean.arc) == {("NO", "010"), ("010", "NO"), ("NO", "Köln")}
    assert clean.arc["NO", "Köln"] == Arc("NO", "Köln", 1.5, 10, 1)
    assert clean.function["fw"].cost_at("010") == 4
    assert clean.chains[0].id == "7"


@pytest.mark.parametrize("name", ["copy.json", "copy.yaml", "copy.YML", "copy"])
def test_round_trip(clean, data, tmp_path, name):
    for instance in (clean, read_instance(data / "odd-chains.json")):
        write_instance(instance, tmp_path / name)
        assert read_instance(tmp_path / name) == instance


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
def test_encodings_and_line_ends(clean, saved, encoding, line_end):
    as_json = json.dumps(instance_to_dict(clean), ensure_ascii=False, indent=1)
    for name, text in (("a.yaml", YAML), ("a.json", as_json)):
        assert read_instance(saved(name, text.replace("\n", line_end).encode(encoding))) == clean


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("rate: 2.5", "rate: 2,5"),
        ("slots: 2", "slots: 2.0"),
        ("max_rate", "Max Rate"),
        ("format: 1", "---\nformat: '1'\ndeployed:"),
        ("to: Köln", unicodedata.normalize("NFD", "to: Köln")),
    ],
)
def test_other_spellings(clean, saved, old, new):
    assert read_instance(saved("a.yaml", YAML.replace(old, new))) == clean


def test_json_ids_may_be_numbers(clean):
    text = json.dumps(instance_to_dict(clean)).replace('"010"', '"10"')
    numeric = text.replace('"10",', "10,").replace('"7"', "7.0")
    assert instance_from_dict(json.loads(numeric)) == instance_from_dict(json.loads(text))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("bandwidth", "bandwith", "unknown key 'bandwith' (did you mean 'bandwidth'?)"),
        ("slots: 2, ", "", "nodes[1]: the key 'slots' is missing"),
        ("slots: 2", "slots: 2.5", "nodes[1].slots: must be a whole number"),
        ("slots: 2", "slots: 2, slots: 3", "line 4: the key 'slots' is repeated"),
        ("slots: 2", "slots: 2, Slots: 3", "nodes[1]: the key 'slots' is repeated"),
        ("latency: 1.5", "latency: 1,5", "decimal comma"),
        ("rate: 2.5", "rate: 2,500", "chains[0].rate: '2,500' is ambiguous"),
        ("rate: 2.5", "rate: -1", "chain '7': rate must be a finite number, above 0"),
        ("rate: 2.5", "rate: .inf", "not a finite number"),
        ("open: yes", "open: maybe", "nodes[0].open: must be true or false"),
        ("id: Köln", "id: NO", "node 'NO' is repeated"),
        ("to: Köln", "to: Koln", "unknown node 'Koln' (did you mean 'Köln'?)"),
        ("[NO, 010]", "[Köln, 010]", "no arc from 'Köln' to '010'"),
        ("[NO, 010]", "NO 010", "chains[0].path: must be a list"),
        ("format: 1", "format: 5\nnovelty: 1", "format 5 is newer"),
        ("format: 1", "", "the key 'format' is missing"),
        ("format: 1", "format: 1\nbackups: []", "not an instance file"),
        ("    rate", "\trate", "indent with spaces"),
        ("*link", "*lnk", "line 9: the alias *lnk"),
        ("chains:", "---\nchains:", "2 YAML documents"),
    ],
)
def test_mistakes_are_named(saved, refusal, old, new, message):
    assert message in refusal(read_instance, saved("a.yaml", YAML.replace(old, new)))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('{"format": 1,\n "nodes": [', "line 2, column 12: not valid JSON; the file is cut off"),
        ('{"format": 1,}', "remove the comma"),
        ('{"format": 1,5}', "decimal point"),
        ('{"format": 1, "format": 1}', "the key 'format' is repeated"),
        ('{"format": NaN}', "format: must be a finite number"),
        ('{"format": true}', "format: must be a finite number"),
        ('{"format": 1, "arcs": [], "nodes": [{"id": "\\ud800"}]}', "half of a Unicode"),
        ("[1]", "not an instance file"),
        (" \n", "empty"),
        ('{\n"name": "Киев"}'.encode("cp1251"), "line 2: byte 0xCA is not UTF-8"),
        (b"PK\x03\x04", "archive or a workbook"),
    ],
)
def test_broken_json(saved, refusal, content, message):
    assert message in refusal(read_instance, saved("a.json", content))


def test_every_cut_off_file_is_refused(clean, saved, refusal):
    text = json.dumps(instance_to_dict(clean))
    for length in range(1, len(text), 7):
        assert "not valid JSON" in refusal(read_instance, saved("a.json", text[:length]))


def test_missing_file(tmp_path, refusal):
    assert "no such file" in refusal(read_instance, tmp_path / "none.json")


def test_limits(saved, refusal, monkeypatch):
    for name, depth in (("deep.json", 200_000), ("deep.yaml", 200)):
        assert "100 levels" in refusal(read_instance, saved(name, "[" * depth + "]" * depth))
    laughs = "a0: &a0 [x]\n" + "".join(
        f"a{n + 1}: &a{n + 1} [{', '.join([f'*a{n}'] * 10)}]\n" for n in range(12)
    )
    assert "aliases expanded" in refusal(read_instance, saved("laughs.yaml", laughs))
    assert "alias *a" in refusal(read_instance, saved("cycle.yaml", "a: &a [*a]"))
    monkeypatch.setattr(text_module, "MOST_BYTES", 100)
    assert "larger than" in refusal(read_instance, saved("a.yaml", YAML))


def test_the_digest_follows_the_content_only(clean, saved):
    def digest(old, new):
        return instance_digest(read_instance(saved("a.yaml", YAML.replace(old, new))))

    assert instance_digest(replace(clean, name="other")) == instance_digest(clean)
    assert digest("bandwidth: 10", "bandwidth: 10.0") == instance_digest(clean)
    assert digest("bandwidth: 10", "bandwidth: 11") != instance_digest(clean)


def test_the_example_has_a_plan_that_survives():
    instance = read_instance(Path(__file__).parents[3] / "examples" / "video.yaml")
    result = solve(instance)
    assert result.status == "optimal"
    assert replay(instance, result.plan).survives
    assert instance.spare["Paris", "steering_proxy"] == 2000 - (300 + 200 + 150)
