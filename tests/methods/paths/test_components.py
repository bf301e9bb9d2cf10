"""The components of the search: each agrees with ``ilp``, has a switch, and is in the manual."""

import os
import re
from collections import Counter
from dataclasses import fields, replace
from math import inf
from pathlib import Path
from random import Random

import pytest
from awkward import recovering_instance
from searching import COMPONENTS, searched, without

from vnfr_bench import Upgrade, generate, read_instance, solve
from vnfr_bench.methods.parameters import Parameters
from vnfr_bench.methods.paths.loop import Component
from vnfr_bench.methods.paths.strategy import STRATEGY
from vnfr_bench.milp import SolverError

CASES = int(os.environ.get("AGREEMENT_CASES", "48"))
MANUAL = (Path(__file__).parents[3] / "docs" / "paths.md").read_text(encoding="utf-8")
VARIANTS = [
    {"scheme": "failure"},
    {"scheme": "segment", "protection": "scenario"},
    {"scheme": "failure", "budget": 25},
    {"scheme": "chain", "protection": "scenario", "billing": "peak"},
    {"scheme": "failure"},
    {"scheme": "function", "protection": "dedicated"},
]


def in_modules(instance):
    rate = max(chain.rate for chain in instance.chains)
    links = sorted({tuple(sorted(hop)) for hop in instance.arc})
    return replace(
        instance,
        arcs=[replace(arc, unit_cost=0, bandwidth=0) for arc in instance.arcs],
        upgrades=[Upgrade(link, 0.8 * rate, 1 + place % 4) for place, link in enumerate(links)],
    )


def test_the_search_agrees_with_ilp_and_every_component_has_run(kernels_for_all):
    """The first components would settle these at once, so each case also runs with some off."""
    ran = Counter()
    for seed in range(CASES):
        instance = recovering_instance(seed, chains=5)
        instance = in_modules(instance) if seed % 6 == 4 else instance
        settings = VARIANTS[seed % 6] | {"unprotectable": "skip", "explain": False}
        settings |= {"solver": "highs", "time_limit": 600}
        known = solve(instance, "ilp", **settings)
        whole = solve(instance, **settings)
        assert (whole.status, whole.loss) == (known.status, pytest.approx(known.loss)), seed
        assert whole.cost == whole.bound == pytest.approx(known.cost), seed

        off = {"compact", "proof", *Random(seed).sample(COMPONENTS, 2)}
        part = solve(instance, without(*off), work_limit=0.6, **settings)
        assert part.status != "error", (seed, part.messages)
        assert not [name for name in off if f"work_{name}" in part.stats]
        if known.cost is None:
            assert part.cost is None, seed
        elif "budget" in settings:
            assert part.loss_bound - 1e-6 <= known.loss <= part.loss + 1e-6, seed
        else:
            cost = inf if part.cost is None else part.cost
            assert part.bound - 1e-6 <= known.cost <= cost + 1e-6, seed
        ran.update([*whole.stats, *part.stats])
    assert [name for name in COMPONENTS if not ran[f"work_{name}"]] == []


def test_each_component_has_a_switch_and_each_parameter_is_explained():
    names = [field.name for field in fields(Parameters)]
    assert sorted(COMPONENTS) == sorted(n for n in names if getattr(Parameters(), n) is True)
    assert [name for name in names if f"\n        {name}: " not in Parameters.__doc__] == []
    assert [name for name in names if f"| `{name}` |" not in MANUAL] == []


def test_the_manuals_example_is_a_component_that_gains(monkeypatch):
    code = {}
    exec(re.search(r"```python\n(.*?)```", MANUAL, re.DOTALL)[1], code)
    monkeypatch.setattr(Parameters, "reinsertion", True, raising=False)
    instance = generate("operator", 1, topology="sndlib/polska", chains=10, sites=2)
    before = searched(instance, ["simplex"], 1)
    after = searched(instance, ["simplex"], 1, (*STRATEGY, code["REINSERTION"]))
    assert before.best.bound <= after.best.value < before.best.value


def test_a_component_in_which_a_solver_fails_is_tried_again_and_then_left(data):
    tries = []

    def fail(state):
        tries.append(state)
        yield
        raise SolverError("boom")

    strategy = [Component("lns", fail, lambda state: True), *STRATEGY]
    state = searched(read_instance(data / "sites-risks.json"), ["lns"], 1, strategy)
    assert len(tries) == 3 and state.notes.messages == ("a solver failed on the way: boom",)


def test_with_every_component_off_the_result_says_so(data):
    result = solve(read_instance(data / "detour.json"), without(*COMPONENTS))
    assert result.status == "timeout" and "switched on found no plan" in result.messages[0]
