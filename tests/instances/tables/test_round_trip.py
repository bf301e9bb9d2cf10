"""Converting loses nothing."""

from dataclasses import replace
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import vnfr_bench as vb

DATA = Path(__file__).parents[2] / "data"
REFERENCES = sorted([*DATA.glob("*.json"), *DATA.glob("choices/*.json")])
AWKWARD = [
    "=1+1", "NA", "-", " a", "a", "A", "1,5", "1e3", "007", "a > b", "a@b", '"q"', "# x", "#REF!",
    "a;b", "a\nb", "_x0041_", "site", "TRUE", "東京", "e\u0301", "'", "km", "Total",
    "no", "0", "7", "a-b", "a b", "a\rb", "_x000D_",
]  # fmt: skip
NAMES = st.sampled_from(AWKWARD) | st.text(st.characters(codec="utf-8"), min_size=1, max_size=6)
AMOUNTS = st.integers(1, 10**12) | st.floats(1e-9, 1e12) | st.sampled_from([1.5, 1.234, 0.1 + 0.2])
SHARES = st.sampled_from([0, 0.001, 1e-5, 0.125]) | st.floats(0, 0.99)


def there_and_back(instance, folder):
    for name in ("tables", "book.xlsx"):
        vb.write_tables(instance, folder / name)
        again = vb.read_instance(folder / name)
        assert again == instance
        assert vb.instance_digest(again) == vb.instance_digest(instance)


@pytest.mark.parametrize("file", REFERENCES, ids=lambda file: file.stem)
def test_the_reference_instances(file, tmp_path):
    there_and_back(vb.read_instance(file), tmp_path)


@st.composite
def instances(draw):
    def names(count):
        return draw(st.lists(NAMES.filter(str.strip), min_size=count, max_size=count, unique=True))

    (a, b, c, east, west), (f, g), (chain, plain), (risk, other, name) = map(names, (5, 2, 2, 3))
    share = partial(draw, SHARES)
    amount = partial(draw, AMOUNTS)
    optional = partial(draw, st.none() | st.just(1e14))
    link = vb.Arc(a, b, amount(), amount(), amount(), share(), name)
    back = replace(link, tail=b, head=a, **draw(st.sampled_from([{}, {"bandwidth": 0}])))
    functions = vb.Function(f, a, optional()), vb.Function(g, b, optional())
    last = vb.Node(c, 1, amount(), unavailability=share())
    down = share()
    circuits = [
        vb.Arc(*hop, amount(), 5, 1, down, circuit)
        for hop, circuit in [((a, c), east), ((c, a), east), ((c, a), west)]
    ]
    return vb.Instance(
        (vb.Node(a, 2, amount(), True, -1.5, 48.125), vb.Node(b, 0, 0), last),
        (link, back, vb.Arc(b, c, amount(), amount(), 0), *circuits),
        (vb.FunctionType(f, 1e13, amount()), vb.FunctionType(g, amount(), {a: 1, c: amount()})),
        (
            vb.Chain(chain, amount(), (a, b, c), functions, optional()),
            vb.Chain(plain, amount(), (b, c, west, a), (), optional(), amount(), 1 - share()),
        ),
        (vb.Install(a, f, 1),),
        draw(st.sampled_from(["", name])),
        (
            vb.Risk(risk, (draw(st.sampled_from([(a, b), (b, a)])),), (c,)),
            vb.Risk(other, ((b, c), (east, c)), (), share()),
        ),
        (
            vb.Upgrade((b, a), amount(), amount(), draw(st.sampled_from([None, 0, 3]))),
            vb.Upgrade((a, west), 1, 1),
        ),
    )


@settings(max_examples=80, derandomize=True, deadline=None, database=None)
@given(instances())
def test_any_names_and_numbers(instance):
    with TemporaryDirectory() as name:
        there_and_back(instance, Path(name))
        cells = [c for s in openpyxl.load_workbook(Path(name, "book.xlsx")) for r in s for c in r]
        assert not [cell for cell in cells if cell.data_type in "fe"]


@st.composite
def instances_with_choices(draw):
    listlike = st.sampled_from(["a", "b", "a, b", "a,b", "b, a", "[a", "b]", "A; B", "1", "1,5"])
    site_names = (listlike | NAMES).filter(str.strip)
    sites = draw(st.lists(site_names, min_size=5, max_size=5, unique=True))
    usual = st.sampled_from(["cores", "memory", "storage", "Memory", "vCPU", "RAM (GB)", "gpu"])
    amounts = st.dictionaries(usual | NAMES.filter(str.strip), st.just(0) | AMOUNTS, max_size=4)
    ends = st.lists(st.sampled_from(sites), max_size=4)
    growths = st.sampled_from([0, 0.007, 0.01125, 0.25, 1, 9]) | st.floats(-0.999, 9)
    chains = [
        vb.Chain(
            name,
            draw(AMOUNTS),
            sites[:2],
            (vb.Function("nat", sites[0]),),
            sources=draw(ends),
            destinations=draw(ends),
            move_cost=draw(st.sampled_from([None, 0]) | AMOUNTS),
            yearly_growth=draw(growths),
        )
        for name in ("web", "web #1")
    ]
    return vb.Instance(
        [vb.Node(site, 1, 0, resources=draw(amounts)) for site in sites],
        [vb.Arc(*sites[:2], 1, 1, 1)],
        [vb.FunctionType("nat", 1e13, 1, draw(amounts))],
        chains,
    )


@settings(max_examples=60, derandomize=True, deadline=None, database=None)
@given(instances_with_choices())
def test_any_resources_ends_moves_and_growth(instance):
    with TemporaryDirectory() as name:
        there_and_back(instance, Path(name))
        vacate = {"vacate": tuple(instance.node)[1:4]}
        vb.write_tables(instance, Path(name, "tables"), vacate)
        assert vb.inspect_instance(Path(name, "tables")).settings == vacate


def test_every_column_of_the_template_has_a_note(tmp_path):
    vb.write_template(tmp_path / "my.xlsx")
    *sheets, notes = openpyxl.load_workbook(tmp_path / "my.xlsx")
    headers = [cell for sheet in sheets for cell in sheet[1]]
    assert all(cell.comment.text for cell in headers) and notes.max_row == len(headers) + 1


def test_plain_traffic_alone(clean, tmp_path):
    chains = tuple(replace(chain, functions=(), weight=0) for chain in clean.chains)
    there_and_back(replace(clean, functions=(), deployed=(), chains=chains), tmp_path)
