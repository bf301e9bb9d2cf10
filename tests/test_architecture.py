"""Imports point one way, and every public name is there."""

import ast
import inspect
import re
from pathlib import Path

import pytest
import yaml

import vnfr_bench

LAYERS = ["cli", "report", "harness", "methods", "instances", "milp", "routing", "problem"]
OWNERS = {"hydra": "cli", "rich": "cli", "pulp": "milp", "highspy": "milp", "matplotlib": "report"}


def imported_by(layer):
    for file in (Path(vnfr_bench.__file__).parent / layer).rglob("*.py"):
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                yield from (alias.name.split(".") for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                yield node.module.split(".")


@pytest.mark.parametrize("layer", LAYERS)
def test_a_layer_imports_only_those_below_it_and_its_own_libraries(layer):
    for top, *rest in imported_by(layer):
        assert OWNERS.get(top, layer) == layer
        if top == "vnfr_bench":
            assert rest and rest[0] in (*LAYERS[LAYERS.index(layer) :], "lazy", "version")


@pytest.mark.parametrize(
    ("inner", "other"),
    [("report/plans", "sweeps"), ("report/sweeps", "plans"), ("harness/store", "isolation"),
     ("harness/isolation", "store"), ("instances/tables", "generator"),
     ("cli/arguments", "tasks"), ("cli/arguments", "terminal"), ("cli/terminal", "tasks")],
)  # fmt: skip
def test_the_inner_walls_stand(inner, other):
    assert not [name for name in imported_by(inner) if name[2:3] == [other]]


def test_only_the_diagnosis_and_the_maker_of_certificates_import_from_paths():
    folder = Path(vnfr_bench.__file__).parent / "methods"
    outside = (file for file in folder.rglob("*.py") if folder / "paths" not in file.parents)
    users = [file.name for file in outside if "methods.paths" in file.read_text(encoding="utf-8")]
    assert sorted(users) == ["diagnosis.py", "module_cuts.py", "proving.py", "recipes.py"]


def test_only_the_meter_reads_the_clock_in_the_search():
    folder = Path(vnfr_bench.__file__).parent / "methods"
    files = (*(folder / "paths").rglob("*.py"), *(folder / "kernels").rglob("*.py"))
    clock = re.compile(r"^(from|import) (time|datetime)\b", re.MULTILINE)
    readers = [file.name for file in files if clock.search(file.read_text(encoding="utf-8"))]
    assert readers == ["meter.py"]


@pytest.mark.parametrize("folder", ["experiments", "examples"])
def test_studies_and_examples_use_the_public_api_alone(folder):
    assert not [
        name for name in imported_by(f"../{folder}") if name[0] == "vnfr_bench" and name[1:]
    ]


def test_every_public_name_explains_itself_and_its_parameters():
    for name in vnfr_bench.__all__:
        thing = getattr(vnfr_bench, name)
        assert thing.__doc__, name
        if not (isinstance(thing, type) and issubclass(thing, Exception)):
            explained = re.findall(r"(?m)^ +\**(\w+): ", inspect.getdoc(thing))
            assert set(inspect.signature(thing).parameters) <= set(explained), name
    assert not hasattr(vnfr_bench, "Network")


def test_the_citation_is_of_this_version():
    citation = yaml.safe_load((Path(__file__).parents[1] / "CITATION.cff").read_text())
    assert citation["version"] == vnfr_bench.__version__
