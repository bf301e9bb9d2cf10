"""A certified bound is true and strong, and the checker cannot be talked into a false one."""

import ast
import gzip
import json
import random
import shutil
import subprocess
import sys
from copy import deepcopy
from dataclasses import replace
from fractions import Fraction
from functools import cache
from itertools import product
from pathlib import Path

import pytest
from awkward import awkward_instance, recovering_instance, tangled_instance

import vnfr_bench as vb
from vnfr_bench.methods.certificates import checker
from vnfr_bench.methods.compact import arc_formulation
from vnfr_bench.methods.flat import FlatProblem
from vnfr_bench.methods.flat_file import flat_document
from vnfr_bench.methods.ledger import Ledger
from vnfr_bench.methods.plans import routes_of
from vnfr_bench.milp import Model, optimise

CASES = [
    (awkward_instance, {"rules": "paper"}),
    (awkward_instance, {"rules": "paper", "protection": "shared", "billing": "peak"}),
    (awkward_instance, {"protection": "scenario"}),
    (tangled_instance, {"scheme": "segment", "protection": "scenario", "billing": "peak"}),
    (tangled_instance, {"scheme": "chain", "protection": "shared"}),
    (recovering_instance, {"scheme": "segment"}),
    (recovering_instance, {"scheme": "failure"}),
]


def settings_for(**changes):
    return vb.Settings(solver="highs", unprotectable="skip", **changes)


@cache
def solved(case):
    """The instances that have a plan, with an optimal one."""
    draw, changes = CASES[case]
    settings = settings_for(**changes)
    results = [(i, vb.solve(i, "ilp", settings, explain=False)) for i in map(draw, range(3))]
    found = [(instance, settings, result) for instance, result in results if result.cost]
    assert found
    return found


def compact_lp(instance, settings):
    flat = FlatProblem(instance, settings)
    model = Model(float("inf"))
    variable = model.variable
    model.variable = lambda cost=0, upper=1, integer=True, name=(): variable(cost, upper, False)
    arc_formulation(Ledger(flat), range(len(flat.sections)), model)
    return optimise(model, settings).least


@pytest.mark.parametrize("case", range(len(CASES)))
def test_the_bound_lies_between_the_lp_and_the_optimum(case, tmp_path):
    for instance, settings, best in solved(case):
        bound = vb.write_certificate(instance, tmp_path / "proof.json", settings)
        assert 0.98 * compact_lp(instance, settings) <= bound <= best.cost
        assert vb.check_certificate(instance, tmp_path / "proof.json").bound == bound


def random_cut(rng, proof):
    """Any recipe that the checker takes."""
    if proof.cuts and rng.random() < 0.4:
        rows = [["cut", number] for number in range(len(proof.cuts))]
        for purchase in (p for p, taken in enumerate(proof.purchases["takes"]) if taken):
            rows.append(["level", purchase, rng.randint(1, 2)])
            rows += [["opening", purchase, 1]] * (proof.opening(purchase) is not None)
        rows += (["site", resource] for resource in proof.takers)
        terms = [[rng.randint(1, 30) / 10, *row] for row in rng.sample(rows, 2)]
        cut = {"sum": [[1, "cut", len(proof.cuts) - 1], *terms]}
    else:
        cut = random_prices(rng, proof)
    return cut | ({"divisor": rng.randint(1, 400) / 10} if rng.random() < 0.5 else {})


def random_prices(rng, proof):
    size = rng.choice(proof.sections["rate"])
    cut = rng.choice([{}, {"routing": rng.randint(1, 9)}, {"size": size}])
    group = rng.randrange(len(proof.members))
    scarce = size * rng.choice([0, 0, 1, 3])
    resources = [
        resource
        for resource, purchase in enumerate(proof.resources["purchase"])
        if proof.free(group, resource) <= scarce
        if proof.is_whole((purchase, 0)) or "size" not in cut
    ]
    prices = [[group, resources, [rng.randint(3, 5) for _ in resources]]]
    fees = []
    for section, pools in enumerate(proof.sections["pools"]):
        for function, first in enumerate(pools):
            nodes = [u for u in proof.nodes if proof.needed(section, first + u)[1] > 0]
            fees.append([section, function, nodes, [rng.randint(5, 9) for _ in nodes]])
    return cut | {rng.choice(["prices", "switches"]): prices, "fees": fees * rng.randint(0, 1)}


@pytest.mark.parametrize("case", range(len(CASES)))
def test_any_cut_that_the_checker_derives_holds_for_a_plan(case):
    rng = random.Random(0)
    telling = 0
    for instance, settings, best in solved(case):
        flat = FlatProblem(instance, settings)
        ledger = Ledger(flat, routes_of(flat, best.plan))
        proof = checker.Proof(flat_document(flat))
        routing = sum(
            flat.rates[section] * route.length for section, route in ledger.routes.items()
        )
        for _ in range(40):
            row, _ = proof.derive(random_cut(rng, proof))
            proof.cuts.append(row)
            total = row.weights.get(checker.ROUTING, 0) * routing
            for (purchase, level), weight in row.weights.items():
                if (purchase, level) != checker.ROUTING:
                    amount = ledger.bought.item(purchase)
                    total += weight * (amount >= level if level else Fraction(amount))
            assert total >= row.least - 1e-9
            telling += row.least > 0
    assert telling >= 5


@pytest.mark.parametrize(
    ("name", "changes"),
    [("choices/both.json", {}), ("recovery/ring.json", {"growth": 1.5, "max_utilisation": 0.9})],
)
def test_resources_ends_and_growth(data, name, changes, tmp_path):
    instance = vb.read_instance(data / name)
    settings = settings_for(scheme="failure", **changes)
    bound = vb.write_certificate(instance, tmp_path / "proof.json.gz", settings)
    assert 0 < bound <= vb.solve(instance, "ilp", settings).cost
    assert vb.check_certificate(instance, tmp_path / "proof.json.gz").bound == bound


def test_a_baseline_is_carried_in_the_file(data, tmp_path):
    instance = vb.read_instance(data / "recovery/ring.json")
    before = vb.solve(instance, "ilp", settings_for(scheme="failure"))
    settings = settings_for(scheme="failure", baseline=before.plan, growth=1.5)
    bound = vb.write_certificate(instance, tmp_path / "proof.json", settings)
    assert before.cost < bound <= vb.solve(instance, "ilp", settings).cost
    assert vb.check_certificate(instance, tmp_path / "proof.json").bound == bound


def test_rounded_cuts_prove_whole_modules_optimal(data, tmp_path):
    instance = vb.read_instance(data / "panel/polska-10-modules.json")
    settings = settings_for(scheme="failure")
    assert compact_lp(instance, settings) < 0.8 * 490
    assert vb.write_certificate(instance, tmp_path / "proof.json", settings) == 490


def test_admm_gives_prices_for_many_failures(data, tmp_path):
    instance = vb.read_instance(data / "panel/polska-10-reserve.json")
    settings = settings_for(scheme="failure")
    bound = vb.write_certificate(instance, tmp_path / "proof.json", settings)
    assert 0.98 * compact_lp(instance, settings) <= bound <= 2195


def test_a_plan_that_fits_only_by_the_tolerance_is_not_ruled_out(data, tmp_path):
    instance = vb.read_instance(data / "detour.json")
    rate = instance.chains[0].rate
    functions = [replace(function, max_rate=rate * (1 - 5e-10)) for function in instance.functions]
    snug = replace(instance, functions=functions)
    assert vb.check(snug, vb.solve(instance, "ilp").plan).valid
    assert vb.write_certificate(snug, tmp_path / "proof.json") == 270


@pytest.fixture(scope="module")
def proved(tmp_path_factory):
    """An instance, the folder of its two files, and its certificate."""
    folder = tmp_path_factory.mktemp("proved")
    instance = vb.read_instance("library/sites-polska")
    settings = vb.Settings(scheme="segment")
    vb.write_model(instance, folder / "flat.json", settings)
    vb.write_certificate(instance, folder / "proof.json", settings)
    return instance, folder, json.loads((folder / "proof.json").read_text())


def judged(instance, certificate, folder):
    (folder / "altered.json").write_text(json.dumps(certificate))
    return vb.check_certificate(instance, folder / "altered.json")


def test_a_lower_claim_holds_and_a_higher_does_not(proved, tmp_path):
    instance, _, certificate = proved
    assert judged(instance, certificate | {"bound": 1}, tmp_path).bound == 1
    raised = certificate | {"bound": certificate["bound"] * (1 + 1e-8)}
    assert "but proves" in judged(instance, raised, tmp_path).fault
    both = certificate | {key: 2 * certificate[key] for key in ("bound", "value")}
    assert "its value is given as" in judged(instance, both, tmp_path).fault


def test_an_altered_price_or_cut_shows(proved, tmp_path):
    instance, _, certificate = proved
    kinds = set()
    for number, kind in product(range(len(certificate["cuts"])), ("prices", "fees", "least")):
        altered = deepcopy(certificate)
        if kind in (cut := altered["cuts"][number]):
            holder, key = (cut, kind) if kind == "least" else (cut[kind][0][-1], 0)
            holder[key] += max(1, holder[key] // 10**8)
            assert judged(instance, altered, tmp_path).fault.startswith(f"cuts[{number}]: its ")
            kinds.add(kind)
    assert len(kinds) == 3


def test_another_instance_or_problem_is_refused(proved, tmp_path):
    instance, _, certificate = proved
    other = replace(instance, nodes=[replace(node, opening_cost=0) for node in instance.nodes])
    assert "another instance" in judged(other, certificate, tmp_path).fault
    forged = certificate | {"instance": vb.instance_digest(other)}
    assert "its value is given as" in judged(other, forged, tmp_path).fault
    easier = certificate | {"settings": certificate["settings"] | {"protection": "shared"}}
    assert not judged(instance, easier, tmp_path).valid


@pytest.mark.parametrize(
    ("changes", "fault"),
    [
        ({"format": 2}, "later release"),
        ({"kind": "plan"}, "not a certificate"),
        ({"settings": {}}, "its settings must give"),
        ({"bound": "9"}, "not a number"),
        ({"bound": float("nan")}, "malformed"),
        ({"cuts": 7}, "cuts: it is malformed"),
        ({"cuts": [{}]}, "cuts[0]: the key 'worth' is missing"),
        ({"sum": [[1]]}, "sum: it is malformed"),
        ({"sum": [[-1, "cut", 0]]}, "below 0"),
        ({"cuts": [{"sum": [[1, "cut", 0]]}]}, "nothing numbered 0"),
        ({"cuts": [{"prices": [[0, [-1], [1]]]}]}, "from 0 up"),
        ({"cuts": [{"prices": [[0, [0], [-1]]]}]}, "from 0 up"),
        ({"cuts": [{"divisor": 0}]}, "above 0"),
        ({"cuts": [{"size": 1, "routing": 1}]}, "without routing"),
    ],
)
def test_nonsense_is_refused_with_a_reason(proved, changes, fault, tmp_path):
    instance, _, certificate = proved
    assert fault in judged(instance, certificate | changes, tmp_path).fault


def test_the_checker_runs_by_itself(proved, tmp_path):
    _, folder, certificate = proved
    for node in ast.walk(ast.parse(Path(checker.__file__).read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import | ast.ImportFrom):
            name = node.module if isinstance(node, ast.ImportFrom) else node.names[0].name
            assert name.partition(".")[0] in sys.stdlib_module_names
    script = shutil.copy(checker.__file__, tmp_path)
    (tmp_path / "raised.json").write_text(json.dumps(certificate | {"bound": 1e6}))
    (tmp_path / "torn.json.gz").write_bytes(gzip.compress(b"{}")[:10] + b"\xff" * 20)
    codes = {folder / "proof.json": 0, tmp_path / "raised.json": 1, tmp_path / "torn.json.gz": 2}
    for file, code in codes.items():
        command = [sys.executable, "-I", "-S", script, folder / "flat.json", file]
        assert subprocess.run(command, capture_output=True, check=False).returncode == code


@pytest.mark.parametrize(
    ("changes", "cure"), [({"budget": 9}, "leave out budget"), ({"move_cost": 1}, "move_cost")]
)
def test_shedding_and_moves_are_refused(data, changes, cure, tmp_path):
    instance = vb.read_instance(data / "recovery/ring.json")
    with pytest.raises(vb.InputError, match=cure):
        vb.write_certificate(
            instance, tmp_path / "p.json", vb.Settings(scheme="failure", **changes)
        )
