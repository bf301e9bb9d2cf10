"""``paths[NAME=VALUE]`` as the name of a method."""

import subprocess
import sys
from importlib import import_module

import pytest

import vnfr_bench as vb
from vnfr_bench.methods import is_built_in, resolve_method


def test_one_choice_has_one_name_however_it_is_written():
    spellings = ["paths[stiffness=1,lns=false]", "paths[ lns = False, stiffness=1.0 ]"]
    methods = [*map(resolve_method, spellings)]
    methods += vb.method_grid("paths", {"stiffness": 1, "lns": False})
    methods += vb.method_grid("paths[stiffness=1e0]", {"lns": False})
    (method,) = set(methods)
    assert method.name == "paths[lns=false,stiffness=1.0]"
    assert is_built_in(method) and method.version == resolve_method("paths").version
    assert resolve_method(method.name) == method


def test_the_search_gets_the_values(data, monkeypatch):
    heard = []

    def paths(instance, settings, **parameters):
        heard.append(parameters)
        return vb.Result("timeout")

    monkeypatch.setattr(import_module("vnfr_bench.methods.paths"), "paths", paths)
    instance = vb.read_instance(data / "detour.json")
    assert vb.solve(instance, "paths[stiffness=.5,lns=false]").method.startswith("paths[lns")
    vb.budget_curve(instance, [0], method="paths[simplex=false]")
    assert heard == [{"lns": False, "stiffness": 0.5}, {"simplex": False}]


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("paths[lsn=false]", "unknown parameter 'lsn'.*choose from .*stiffness"),
        ("paths[lns=0]", "lns must be true or false"),
        ("paths[stiffness=nan]", "stiffness must be a finite number"),
        ("paths[stiffness=soft]", "stiffness must be a number"),
        ("paths[lns=true,lns=false]", "lns is given twice"),
        ("paths[lns]", "write it as"),
        ("paths[]", "write it as"),
        ("paths[lns=false", "write it as"),
        ("ilp[lns=false]", "ilp has no parameters"),
        ("path[lns=false]", "unknown method"),
    ],
)
def test_a_bad_name_is_refused_before_any_run(name, message):
    with pytest.raises(vb.InputError, match=message):
        vb.Sweep("s", "sections", [3], methods=[name])


def test_two_spellings_of_a_choice_are_one_method_of_a_sweep():
    methods = ["paths[lns=false,simplex=true]", "paths[simplex=true,lns=false]"]
    with pytest.raises(vb.InputError, match="is repeated"):
        vb.Sweep("s", "sections", [3], methods=methods)


def test_naming_a_choice_loads_no_solver():
    program = (
        "import sys; from vnfr_bench.methods import resolve_method;"
        "resolve_method('paths[lns=false]');"
        "assert not {'pulp', 'highspy', 'scipy', 'numba'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", program], check=True)
