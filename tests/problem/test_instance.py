"""Sections, spare capacity, and the validation of data on construction."""

from dataclasses import replace

import pytest

from vnfr_bench import Arc, Chain, Function, InputError, Install, Node, read_instance


def chain(path, hosts):
    return Chain("c", 1, path, [Function("f", host, 1) for host in hosts])


@pytest.mark.parametrize(
    ("path", "hosts", "sections"),
    [
        ("ABCDE", "BD", ["ABCD", "BCDE"]),
        ("ABC", "BBB", ["AB", "B", "BC"]),
        ("ABCBD", "CB", ["ABCB", "CBD"]),
        ("ABA", "B", ["ABA"]),
    ],
)
def test_a_section_runs_from_the_previous_function_to_the_next(path, hosts, sections):
    assert ["".join(section.path) for section in chain(path, hosts).sections] == sections


def test_the_ends_of_a_section_are_never_inner_nodes():
    assert chain("ABACD", "C").sections[0].inner == ("B", "C")


def test_spare_is_counted_once_for_each_pool(data):
    detour = read_instance(data / "detour.json")
    (web,) = detour.chains
    two = replace(detour, chains=[web, replace(web, id="big", rate=1500)])
    assert two.spare == {("B", "firewall"): 3 * 1000 - 1510}
    deployed = [Install("B", "firewall", 2), Install("F", "firewall", 1)]
    shared = replace(two, deployed=deployed)
    assert shared.spare == {("B", "firewall"): 490, ("F", "firewall"): 1000}
    assert shared.open_nodes == {"B", "F"}
    with pytest.raises(InputError, match="can take 1000, but the chains send 1510"):
        replace(two, deployed=[Install("B", "firewall", 1)])


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: Node("A", 1.5, 0), "node 'A': slots must be a whole number"),
        (lambda: Node("A", 1, float("nan")), "opening_cost must be a finite number"),
        (lambda: Arc("A", "B", -1, 1, 1), "arc 'A' -> 'B': latency"),
        (lambda: Arc("A", "A", 1, 1, 1), "two different nodes"),
        (lambda: chain("ABC", "CB"), "not on the chain's path after the previous function"),
    ],
)
def test_bad_data_is_named(build, message):
    with pytest.raises(InputError, match=message):
        build()
