"""Exported models keep users' names readable, and other solvers read them."""

import re
import subprocess
from dataclasses import replace

import pulp
import pyscipopt
import pytest

from vnfr_bench import (
    Arc,
    Chain,
    Function,
    FunctionType,
    InputError,
    Instance,
    Node,
    Settings,
    solve,
    write_model,
)  # fmt: skip

NAMES = ["São Paulo", "Sao-Paulo", "e1 <= 3 \\ End", "東京", "大阪", "x" * 300]


@pytest.fixture
def odd():
    return Instance(
        [Node(name, 1, 5) for name in NAMES],
        [Arc(a, b, 1, 10, 1 + len(a) % 3) for a in NAMES for b in NAMES if a != b],
        [FunctionType("fire:wall", 3, 7)],
        [Chain(name, 2, NAMES[:2], [Function("fire:wall", NAMES[1], 9)]) for name in NAMES[:3]],
    )


@pytest.mark.parametrize("suffix", [".lp", ".mps"])
@pytest.mark.parametrize("formulation", ["tight", "printed"])
def test_any_id_stays_a_name(odd, suffix, formulation, tmp_path):
    file = tmp_path / f"model{suffix}"
    cost = solve(odd).cost
    variables, rows = write_model(odd, file, Settings(formulation=formulation))
    assert re.search(r"install\(Sao_Paulo(~2)?,fire_wall\)", file.read_text("ascii"))
    scip = pyscipopt.Model()
    scip.hideOutput()
    scip.readProblem(str(file))
    assert (scip.getNVars(), scip.getNConss()) == (variables, rows)
    scip.optimize()
    assert scip.getObjVal() == pytest.approx(cost)
    cbc = [pulp.PULP_CBC_CMD.pulp_cbc_path, file, "-solve"]
    log = subprocess.run(cbc, capture_output=True, text=True, check=True).stdout
    assert float(re.search(r"Objective value: +(\S+)", log)[1]) == pytest.approx(cost)


@pytest.mark.parametrize("suffix", [".lp", ".mps"])
def test_what_is_plain_without_a_solver_is_in_the_file_too(odd, suffix, tmp_path):
    full = replace(odd, nodes=[replace(node, slots=0) for node in odd.nodes])
    for unprotectable, status in (("fail", "infeasible"), ("skip", "optimal")):
        write_model(full, file := tmp_path / f"m{suffix}", Settings(unprotectable=unprotectable))
        scip = pyscipopt.Model()
        scip.hideOutput()
        scip.readProblem(str(file))
        scip.optimize()
        assert scip.getStatus() == status


def test_another_suffix_is_refused(odd, tmp_path):
    with pytest.raises(InputError, match=r"\.lp or \.mps"):
        write_model(odd, tmp_path / "model.txt")
