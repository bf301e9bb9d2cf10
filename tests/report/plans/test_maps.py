import re
from dataclasses import replace
from itertools import combinations
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib.image import imread

from vnfr_bench.instances import generate, read_instance, read_plan
from vnfr_bench.problem import Backup, InputError, Install, Instance, Node, Plan
from vnfr_bench.report import draw_map
from vnfr_bench.report.plans.map.layout import place_labels, place_nodes
from vnfr_bench.report.plans.map.symbols import RED

PAPER_PLAN = Plan([Install("E", "firewall", 1)], [Backup("web", 0, "E", "ADC", loop="EFE")])


@pytest.fixture
def detour(data):
    return read_instance(data / "detour.json")


def texts(svg):
    """Matplotlib draws text as outlines, and puts the text itself in a comment."""
    return [text.strip() for text in re.findall(r"<!--(.*?)-->", svg.read_text(encoding="utf-8"))]


def located(instance, coordinates):
    places = {node.id: coordinates.get(node.id, (None, None)) for node in instance.nodes}
    nodes = [replace(n, lon=places[n.id][0], lat=places[n.id][1]) for n in instance.nodes]
    return replace(instance, nodes=nodes)


def test_the_map_tells_what_the_plan_does(detour, tmp_path):
    assert set(texts(draw_map(detour, PAPER_PLAN, tmp_path / "map.svg"))) >= {
        "detour: backups for 1 of 1 sections, at cost 190",
        "+1 firewall",
        "new instances at a newly opened site",
        "width: backup load, up to 10",
        "Chain web: A to C, rate 10",
        "[0] firewall at B: backup at E, with a detached loop",
        *"ABCDEF",
    }


@pytest.mark.parametrize(("protection", "load"), [("dedicated", 20), ("shared", 10)])
def test_loads_follow_the_protection_and_any_chain_can_be_shown(detour, tmp_path, protection, load):
    instance = replace(detour, chains=[*detour.chains, replace(detour.chains[0], id="mail")])
    plan = Plan(PAPER_PLAN.installs, [Backup(c, 0, "D", "ADC") for c in ("web", "mail")])
    written = texts(draw_map(instance, plan, tmp_path / "map.svg", protection, "mail"))
    assert {f"width: backup load, up to {load}", "Chain mail: A to C, rate 10"} <= set(written)


@pytest.mark.parametrize(
    ("name", "start"), [("a.b.PNG", b"\x89PNG"), ("a.pdf", b"%PDF"), ("a.svg", b"<?xml")]
)
def test_each_format_is_written_the_same_every_time(detour, tmp_path, monkeypatch, name, start):
    path = tmp_path / "new folder" / name
    first = draw_map(detour, PAPER_PLAN, path).read_bytes()
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "86400")  # a date, if there were one, would change
    assert draw_map(detour, PAPER_PLAN, str(path)) == path
    assert path.read_bytes() == first
    assert first.startswith(start)


def test_an_overloaded_link_is_red(detour, tmp_path):
    def red_pixels(bandwidth):
        instance = replace(detour, arcs=[replace(a, bandwidth=bandwidth) for a in detour.arcs])
        image = imread(draw_map(instance, PAPER_PLAN, tmp_path / "map.png"))
        return (abs(image[..., :3] * 255 - list(bytes.fromhex(RED[1:]))) < 1).all(2).sum()

    assert red_pixels(10) == 0
    assert red_pixels(0) > 1000


def test_without_a_plan_the_network_is_still_drawn(detour, tmp_path):
    written = texts(draw_map(detour, Plan(), tmp_path / "map.svg"))
    assert {"[0] firewall at B: no backup", "no new instances"} <= set(written)
    nothing = Instance([], [], [], [])
    assert "0 of 0 sections" in " ".join(texts(draw_map(nothing, Plan(), tmp_path / "map.svg")))


def test_names_stay_text(tmp_path):
    names = [r"$\nosuch$", "<b>&--", "東京", "two\nlines"]
    instance = Instance([Node(name, 0, 0) for name in names], [], [], [], name="$x^$")
    svg = draw_map(instance, Plan(), tmp_path / "map.svg")
    assert {r"$\nosuch$", "東京", "two lines"} <= set(texts(svg))
    assert not list(ElementTree.parse(svg).iter("{http://www.w3.org/2000/svg}b"))


@pytest.mark.parametrize(
    ("name", "plan", "chain", "message"),
    [
        ("map.jpg", PAPER_PLAN, None, r"map\.jpg.*\.png, \.pdf, \.svg"),
        ("map.png", PAPER_PLAN, "wbe", "unknown chain 'wbe'.*web"),
        ("map.png", Plan([Install("Z", "firewall", 1)]), None, "not for this instance.*'Z'"),
    ],
)
def test_a_mistake_is_named_and_the_old_file_kept(detour, tmp_path, name, plan, chain, message):
    (path := tmp_path / name).write_text("old")
    with pytest.raises(InputError, match=message):
        draw_map(detour, plan, path, chain=chain)
    assert path.read_text() == "old"


def test_degrees_of_longitude_shrink_towards_the_pole(detour):
    places = place_nodes(located(detour, {"A": (0, 60), "B": (2, 59), "C": (0, 61)}))
    east = places["B"][0] - places["A"][0]
    north = places["C"][1] - places["A"][1]
    assert east == pytest.approx(north)


def test_a_network_across_the_date_line_stays_in_one_piece(detour):
    places = place_nodes(located(detour, {"A": (170, 0), "B": (179, 5), "C": (-175, 0)}))
    assert places["A"][0] < places["B"][0] < places["C"][0]


@pytest.mark.parametrize("seed", range(12))
def test_no_node_hides_another_whatever_the_coordinates(seed):
    random = np.random.default_rng(seed)
    instance = generate(nodes=15, sections=1, density=0.3, seed=seed)
    instance = replace(instance, nodes=[*instance.nodes, *[Node("alone", 0, 0)] * (seed % 2)])
    share = (0, 0.2, 0.7, 1)[seed // 3]
    scale = (0, 1, 1000)[seed % 3]
    known = [node.id for node in instance.nodes if random.random() < share]
    coordinates = {node: (scale * random.integers(3, size=2)).tolist() for node in known}
    places = place_nodes(located(instance, coordinates))
    assert places.keys() == instance.node.keys()
    assert all(np.linalg.norm(a - b) > 0.01 for a, b in combinations(places.values(), 2))


def test_labels_keep_apart_and_inside_the_frame():
    centres = np.array([(50.0, 95.0), (56.0, 92.0), (50.0, 85.0)])
    size = np.array([30.0, 8.0])
    frame = np.array([(0, 0), (100, 100)])
    sizes = dict.fromkeys(range(3), size)
    offsets = place_labels(centres, np.full(3, 2.0), sizes, np.empty((0, 2)), frame)
    spots = [centres[node] + offsets[node] for node in range(3)]
    assert all((spot + size / 2 <= 100).all() for spot in spots)
    assert all((abs(a - b) >= size).any() for a, b in combinations(spots, 2))


def test_the_map_of_a_plan_for_each_failure(by_hand, tmp_path):
    instance = read_instance(by_hand / "instance.json")
    plan = read_plan(by_hand / "plan.json").plan
    assert set(texts(draw_map(instance, plan, tmp_path / "web.svg"))) >= {
        "Plan: backups for 5 of 6 sections, at cost 110",
        "modules on a link",
        "link A - B, node B and 1 more: [0] to D",
        "link B - C: route only",
    }
    plain = texts(draw_map(instance, plan, tmp_path / "transit.svg", chain="transit"))
    assert {"nominal path", "link A - B: no backup"} <= set(plain)


def test_the_map_of_plain_traffic_under_a_fixed_scheme(data, tmp_path):
    instance = read_instance(data / "recovery/no-function.json")
    plan = Plan([], [Backup("c0", 0, None, "ADC"), Backup("c1", 0, None, "BDC")])
    drawn = texts(draw_map(instance, plan, tmp_path / "m.svg", "shared", billing="peak"))
    assert {"backup route", "no-function: backups for 2 of 2 sections, at cost 50"} <= set(drawn)
