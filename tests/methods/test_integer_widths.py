"""Nothing relies on NumPy's default integer, which has 32 bits on Windows before NumPy 2.

A kernel refuses such an array, and a key made of several indices could overflow it.
"""

import ast
import sys
from pathlib import Path

import numpy as np
import pytest

import vnfr_bench as vb

PACKAGE = Path(vb.__file__).parent
LAYERS = ("methods", "routing", "milp", "problem")


def default_integers(source):
    """The calls that plainly make an array of the default integer, unless it is used at once."""
    tree = ast.parse(source)
    used_at_once = set()
    for node in ast.walk(tree):
        if isinstance(node, ast.Compare):
            used_at_once.update([node.left, *node.comparators])
        elif isinstance(node, ast.Subscript):
            used_at_once.update(getattr(node.slice, "elts", [node.slice]))
    calls = (node for node in ast.walk(tree) if isinstance(node, ast.Call))
    return [call for call in calls if call not in used_at_once and makes_default_integers(call)]


def makes_default_integers(call):
    name = ast.unparse(call.func)
    keywords = {keyword.arg: keyword.value for keyword in call.keywords}
    arguments = {ast.unparse(argument) for argument in (*call.args, *keywords.values())}
    takes_type = name.startswith("np.") or name.endswith(".astype")
    if takes_type and arguments & {"int", "np.int_"}:
        return True
    if keywords.keys() & {"dtype", "out"}:
        return False
    if name == "np.full" and len(call.args) == 2:
        return ast.unparse(call.args[1]).lstrip("-").isdigit()
    if name == "np.cumsum":
        return isinstance(call.args[0], ast.List | ast.ListComp)
    return name == "np.arange"


def test_the_scan_knows_a_default_integer():
    source = """
        np.arange(9); np.full(9, -1); np.cumsum([0, 9]); np.zeros(9, int); sizes.astype(int)
        np.arange(9, dtype=np.int64); np.full(9, 1.0); table[np.arange(9), 0]; np.arange(9) < 3
    """
    found = default_integers("\n".join(line.strip() for line in source.splitlines()))
    assert [call.lineno for call in found] == [2] * 5


def test_the_source_gives_its_integer_arrays_a_type():
    assert not [
        f"{file.relative_to(PACKAGE)}:{call.lineno}: {ast.unparse(call)}"
        for layer in LAYERS
        for file in (PACKAGE / layer).rglob("*.py")
        for call in default_integers(file.read_text(encoding="utf-8"))
    ]


class NarrowNumPy:
    """NumPy as it is on Windows: arrays that are made of Python's integers have 32 bits."""

    MAKERS = ("arange", "array", "asarray", "full", "cumsum", "tile", "repeat", "append", "where")

    def __getattr__(self, name):
        function = getattr(np, name)
        if name not in self.MAKERS:
            return function

        def narrow(*arguments, **keywords):
            made = function(*arguments, **keywords)
            sources = {"arange": (), "full": arguments[1:], "repeat": arguments[:1]}
            given = [*sources.get(name, arguments), *keywords.values()]
            if made.dtype != np.int64 or any(map(is_wide, given)):
                return made
            return made.astype(np.int32)

        return narrow


def is_wide(argument):
    if isinstance(argument, list | tuple):
        return any(map(is_wide, argument))
    if isinstance(argument, int):
        return abs(argument) >= 2**31
    if isinstance(argument, np.ndarray | np.generic):
        return argument.dtype == np.int64
    return argument is np.int64 or argument is np.intp


@pytest.mark.parametrize(
    ("source", "settings"),
    [
        ("recovery/large-50.json", {"scheme": "failure", "max_backups": 2}),
        ("recovery/large-50.json", {"scheme": "failure", "budget": 2500}),
        ("panel/nobel-eu-80-modules.json", {"scheme": "failure"}),
        ("panel/polska-10-reserve.json", {"scheme": "failure", "move_cost": 1}),
        ("tight-capacity.json", {"protection": "shared"}),
    ],
    ids=["few backups", "budget", "modules", "moves", "simplex"],
)
def test_a_default_of_32_bits_changes_no_result(data, monkeypatch, source, settings):
    def outcome():
        instance = vb.read_instance(data / source)
        result = vb.solve(instance, work_limit=0.5, time_limit=900, solver="highs", **settings)
        assert result.has_plan, result.messages
        return result.plan, result.bound, result.stats

    usual = outcome()
    for name, module in list(sys.modules.items()):
        is_compiled = name.endswith("kernels.fractional")  # numba reads its globals
        if name.startswith("vnfr_bench.") and vars(module).get("np") is np and not is_compiled:
            monkeypatch.setattr(module, "np", NarrowNumPy())
    assert outcome() == usual
