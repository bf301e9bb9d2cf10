"""Files of tools that we cannot read are refused with the tool's name."""

import openpyxl
import pytest

import vnfr_bench as vb

FILES = {
    "network.json": ("gnpy", '{"elements": [{"uid": "A", "type": "Roadm"}], "connections": []}'),
    "yang.json": ("gnpy", '{"gnpy-network-topology:topology": {"elements": []}}'),
    "equipment.json": ("gnpy", '{"Edfa": [{"type_variety": "medium"}]}'),
    "scenario.yaml": ("NetGraph", "seed: 1\nnetwork:\n  nodes: {A: {}, B: {}}\n  links: []\n"),
    "results.json": ("NetGraph", '{"workflow": {}, "steps": {}}'),
}
READERS = pytest.mark.parametrize("read", [vb.read_instance, vb.load_topology])


@READERS
@pytest.mark.parametrize("name", FILES)
def test_the_tool_is_named_with_what_to_export(saved, refusal, read, name):
    tool, text = FILES[name]
    message = refusal(read, saved(name, text))
    assert f"this is a {tool} file" in message and "; export " in message


@READERS
def test_a_workbook_of_gnpy(tmp_path, refusal, read):
    book = openpyxl.Workbook()
    book.create_sheet("Nodes").append(["City", "State", "Latitude", "Longitude", "Type"])
    book.create_sheet("Links").append(["Node A", "Node Z", "Distance (km)", "Fiber type"])
    book.save(tmp_path / "mesh.xlsx")
    assert "this is a gnpy file" in refusal(read, tmp_path / "mesh.xlsx")


def test_a_slip_in_our_own_file_is_not_laid_on_another_tool(saved, refusal):
    assert "'network'" in refusal(vb.read_instance, saved("x.yaml", "format: 1\nnetwork: []\n"))
