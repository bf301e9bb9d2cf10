"""Net2Plan designs whose meaning is not in the obvious attribute, and their generated siblings."""

import json
import random
import re
from collections import Counter
from itertools import combinations, pairwise
from xml.etree.ElementTree import Element, SubElement, tostring

import pytest

import vnfr_bench as vb

SITES = "ABCDEF"
OCCUPIED = "currentLinksAndResourcesOccupationIfNotFailing"
REQUEST = "$$$ServiceChainRequest_"


class Drawing:
    """Builds a Net2Plan file. A node's id is its name, and the other elements are numbered."""

    def __init__(self, saved, layers=("IP",), unit="Mbps"):
        self.saved = saved
        self.root = Element("network", version="6")
        self.count = 0
        self.nodes = {site: SubElement(self.root, "node", id=site, name=site) for site in SITES}
        self.layers = {
            name: self.add(self.root, "layer", name=name, linkCapacityUnitsName=unit)
            for name in layers
        }

    def add(self, parent, tag, **attributes):
        self.count += 1
        texts = {key: str(value) for key, value in attributes.items()}
        return SubElement(parent, tag, id=str(self.count), **texts)

    def link(self, ends, capacity=1000, km=200, layer="IP"):
        nodes = {"originNodeId": ends[0], "destinationNodeId": ends[1]}
        return self.add(self.layers[layer], "link", capacity=capacity, lengthInKm=km, **nodes)

    def demand(self, ends, traffic, layer="IP", name="web"):
        nodes = {"ingressNodeId": ends[0], "egressNodeId": ends[1]}
        return self.add(self.layers[layer], "demand", name=name, offeredTraffic=traffic, **nodes)

    def route(self, demand, traffic, links, layer="IP", **attributes):
        attributes["demandId"] = demand.get("id")
        attributes["currentPath"] = " ".join(link.get("id") for link in links)
        attributes["currentCarriedTrafficIfNotFailing"] = traffic
        return self.add(self.layers[layer], "route", **attributes)

    def rule(self, demand, link, share, layer="IP"):
        ids = {"demandId": demand.get("id"), "linkId": link.get("id")}
        self.add(self.layers[layer], "forwardingRule", splittingRatio=share, **ids)

    def couple(self, link, demand):
        ids = {"upperLayerLinkId": link.get("id"), "lowerLayerDemandId": demand.get("id")}
        self.add(self.root, "layerCouplingDemand", **ids)

    def bundle(self, ends, *routes):
        link = self.link(ends, km=1)
        demand = self.demand(ends, sum(traffic for traffic, _ in routes))
        for traffic, links in routes:
            self.route(demand, traffic, links)
        ids = {"layerLinkId": link.get("id"), "layerDemandId": demand.get("id")}
        self.add(self.root, "sameLayerCouplingDemand", **ids)
        return link

    def file(self):
        return self.saved("design.n2p", tostring(self.root))

    def read(self):
        return vb.inspect_instance(self.file())


def paths_of(instance):
    return {"".join(chain.path): chain.rate for chain in instance.chains}


@pytest.mark.parametrize("name", ["niw_design", "two_layers", "split_rules", "route_overhead"])
def test_a_design_gives_its_facts(data, name):
    facts = json.loads((data / "designs" / f"{name}.expected.json").read_text())
    instance = vb.read_instance(data / "designs" / f"{name}.n2p")
    assert [site.id for site in instance.sites] == facts.get("nodes", list("ABCDE"))
    assert sorted(chain.rate for chain in instance.chains) == facts["rates"]
    for figures in facts["arcs"]:
        arc = instance.arc[figures.pop("from"), figures.pop("to")]
        assert {key: getattr(arc, key) for key in figures} == figures


def test_a_chain_whose_only_detour_is_a_long_lightpath_cannot_be_protected(changed):
    instance = vb.read_instance(changed("two_layers.n2p"))
    assert [rejection.chain for rejection in vb.unprotectable(instance)] == ["web"]


@pytest.mark.parametrize("prefix", ["$$$", ""])
def test_a_topology_has_no_virtual_nodes_and_is_converted_from_gbits(changed, prefix):
    network = vb.load_topology(changed("niw_design.n2p", "$$$", prefix))
    assert [site.id for site in network.nodes] == list("ABCDE")
    assert [demand.rate for demand in network.demands] == [2500, 500]


def test_the_ip_layer_of_niw_is_the_network_even_without_traffic(changed):
    file = changed("niw_design.n2p")
    file.write_text(re.sub("<demand .*?</demand>|<forw.*?>", "", file.read_text(), flags=re.DOTALL))
    assert vb.read_instance(file).arc["C", "D"].bandwidth == 40000


def anycast(changed, sources, destinations, path=None, *pairs):
    """The NIW design with a request for 1 Gbit/s between its virtual nodes, and its reading."""
    request = (
        '<demand id="50" name="any" ingressNodeId="3" egressNodeId="4" offeredTraffic="1.0">'
        f'<attribute key="{REQUEST}validInputNodeNames" value="{sources}"/>'
        f'<attribute key="{REQUEST}validOutputNodeNames" value="{destinations}"/>'
        f'<attribute key="{REQUEST}limitMaxLatencyFromInitialToVnfStart_ms" value="2.0 7.5"/>'
        "</demand>"
    )
    if path:
        request += f'<route id="51" demandId="50" carriedTraffic="1.0" currentPath="{path}"/>'
    first = '<demand id="42"'
    return vb.inspect_instance(changed("niw_design.n2p", first, request + first, *pairs))


@pytest.mark.parametrize(
    ("sources", "destinations", "route", "path", "other_sources", "other_destinations"),
    [
        ("A E", "C D", "6 32 34 13", "ABC", "E", "D"),
        ("A E", "C D", None, "ABC", "E", "D"),
        ("E", "A B", None, "EDB", "", "A"),
        ("A", "", "6 32 34 13", "ABC", "", "BDE"),
        ("", "C", None, "BC", "ADE", ""),
        ("", "", "6 32 34 13", "ABC", "", ""),
    ],
)
def test_an_anycast_demand_has_several_ends(
    changed, sources, destinations, route, path, other_sources, other_destinations
):
    others = {"sources": tuple(other_sources), "destinations": tuple(other_destinations)}
    chain = anycast(changed, sources, destinations, route).instance.chain["any"]
    assert chain == vb.Chain("any", 1000, tuple(path), (), 7.5, **others)


def test_another_destination_saves_an_anycast_chain_and_survives_in_tables(changed, tmp_path):
    instance = anycast(changed, "E", "B C", "18 41 39 10").instance
    plan = vb.solve(instance, "ilp", scheme="failure").plan
    routes = {
        str(failure): backup.route
        for backup in plan.backups
        for failure in backup.failures
        if backup.chain == "any"
    }
    assert routes["node B"] == ("E", "D", "C")
    vb.write_tables(instance, tmp_path / "net.xlsx")
    assert vb.read_instance(tmp_path / "net.xlsx").chains == instance.chains


def test_the_ends_of_an_anycast_demand_are_unescaped_and_checked(changed):
    reading = anycast(changed, "A", "C Den&gt;AHaag Z", None, 'name="D"', 'name="Den Haag"')
    assert reading.instance.chain["any"].destinations == ("Den Haag",)
    assert any("no sites are left out: Z, of any" in doubt for doubt in reading.doubts)


@pytest.mark.parametrize(("sources", "destinations"), [("Z", "C"), ("", "")])
def test_an_anycast_demand_that_cannot_be_placed_is_doubted(changed, sources, destinations):
    reading = anycast(changed, sources, destinations)
    assert "any" not in reading.instance.chain
    assert any(doubt.endswith("are left out: any") for doubt in reading.doubts)


@pytest.mark.parametrize("seed", range(20))
def test_any_forwarding_rules_give_the_loads_that_they_mean(saved, seed):
    rng = random.Random(seed)
    drawing = Drawing(saved)
    demand = drawing.demand("AF", 600)
    arriving = Counter(A=600)
    loads = []
    for place, tail in enumerate(SITES[:-1]):
        heads = rng.choices(SITES[place + 1 :], k=rng.randint(1, 4))
        weights = [rng.randint(1, 9) for _ in heads]
        for head, weight in zip(heads, weights, strict=True):
            share = weight / sum(weights)
            km = 200 * (len(loads) + 1)  # so that its latency tells which link an arc is
            drawing.rule(demand, drawing.link((tail, head), km=km), share)
            loads.append(arriving[tail] * share)
            arriving[head] += loads[-1]
    reading = drawing.read()
    arcs = sorted(reading.instance.whole_arcs, key=lambda arc: arc.latency)
    assert [1000 - arc.bandwidth for arc in arcs] == pytest.approx(loads, abs=1e-5)
    assert len(reading.instance.chains) <= len(loads) and not reading.doubts


@pytest.mark.parametrize(
    ("shares", "paths", "doubt"),
    [
        ({"AB": 0.5, "BC": 0.5, "AC": 0.25}, {"ABC": 50, "AC": 50}, "Offered traffic counts"),
        ({"AB": 1, "BA": 0.5, "BC": 0.5}, {"AC": 100}, "route is broken"),
        ({"AB": 1}, {"AC": 100}, "route is broken"),
    ],
)
def test_rules_that_drop_traffic_or_loop_are_doubted(saved, shares, paths, doubt):
    drawing = Drawing(saved)
    demand = drawing.demand("AC", 100)
    for ends in ("AB", "BA", "BC", "AC"):
        drawing.rule(demand, drawing.link(ends), shares.get(ends, 0))
    reading = drawing.read()
    (said,) = reading.doubts
    assert paths_of(reading.instance) == paths and doubt in said


@pytest.mark.parametrize(
    ("name", "old", "new", "expected"),
    [
        ("split_rules.n2p", '"0.3"', '"0.4"', "demand 21: at node 1, the splittingRatio"),
        ("route_overhead.n2p", '"600.0 450.0"', '"600.0"', "each step of the path, so 2 and not 1"),
    ],
)
def test_impossible_routing_is_refused(changed, refusal, name, old, new, expected):
    assert expected in refusal(vb.read_instance, changed(name, old, new))


@pytest.mark.parametrize(
    ("attributes", "offered", "left"),
    [
        ({OCCUPIED: "150 7 40"}, 100, [850, 960]),
        ({OCCUPIED: "150 7 40"}, 200, [700, 920]),
        ({"occupiedLinkCapacityIfNotFailing": 130}, 100, [870, 870]),
        ({"occupiedCapacity": 130}, 100, [870, 870]),
        ({"occupiedCapacity": -1}, 100, [900, 900]),
    ],
)
def test_a_route_takes_what_it_occupies(saved, attributes, offered, left):
    drawing = Drawing(saved)
    drawing.link("AB")
    steps = [drawing.link("AB"), drawing.add(drawing.root, "resource"), drawing.link("BC")]
    drawing.route(drawing.demand("AC", offered), 100, steps, **attributes)
    reading = drawing.read()
    assert [arc.bandwidth for arc in reading.instance.whole_arcs] == [1000, *left]
    assert any("occupy" in doubt for doubt in reading.doubts) == (left != [900, 900])


def test_a_bundle_shares_traffic_and_occupation_among_its_members_alone(saved):
    drawing = Drawing(saved)
    large, small, _ = (drawing.link("AB", capacity) for capacity in (300, 100, 500))
    bundle = drawing.bundle("AB", (300, [large]), (100, [small]))
    drawing.route(drawing.demand("AB", 40), 40, [bundle], **{OCCUPIED: 80})
    instance = drawing.read().instance
    assert [chain.rate for chain in instance.chains] == [30, 10]
    assert [arc.bandwidth for arc in instance.whole_arcs] == [240, 80, 500]


def test_a_route_through_a_tunnel_crosses_the_links_of_the_tunnel(saved):
    drawing = Drawing(saved)
    drawing.link("AC", km=20)
    tunnel = drawing.bundle("AC", (500, [drawing.link("AB"), drawing.link("BC")]))
    drawing.route(drawing.demand("AD", 40), 40, [tunnel, drawing.link("CD")])
    reading = drawing.read()
    assert paths_of(reading.instance) == {"ABCD": 40} and not reading.doubts


def test_tunnels_that_double_at_each_level_are_refused(saved, refusal):
    drawing = Drawing(saved)
    link = drawing.link("AA")
    for _ in range(60):
        link = drawing.bundle("AA", (1, [link, link]))
    assert "limit of 1,000 links" in refusal(vb.read_instance, drawing.file())


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("routing", ["routes", "backups", "rules"])
def test_a_link_is_as_long_as_the_longest_way_through_two_lower_layers(saved, routing, seed):
    rng = random.Random(seed)
    drawing = Drawing(saved, ("WDM", "OTN", "IP"))
    km = {hop: rng.randint(1, 900) for hop in combinations(SITES, 2)}
    links = {}
    for hop in km:
        lightpath = drawing.demand(hop, 1000, "WDM")
        drawing.route(lightpath, 1000, [drawing.link(hop, km=km[hop], layer="WDM")], "WDM")
        links[hop] = drawing.link(hop, km=1, layer="OTN")
        drawing.couple(links[hop], lightpath)
    inner = rng.sample(SITES[1:-1], 4)
    ways = [list(pairwise(["A", *sorted(part), "F"])) for part in (inner[:1], inner[1:])]
    carrier = drawing.demand("AF", 1000, "OTN")
    drawing.couple(drawing.link("AF", km=1), carrier)
    if routing == "rules":
        for hop in (hop for way in ways for hop in way):
            drawing.rule(carrier, links[hop], 0.5 if hop[0] == "A" else 1, "OTN")
    else:
        first, second = (drawing.route(carrier, 500, map(links.get, way), "OTN") for way in ways)
        if routing == "backups":
            first.set("backupRoutes", second.get("id"))
    longest = max(sum(map(km.get, way)) for way in ways)
    assert drawing.read().instance.arc["A", "F"].latency == pytest.approx(longest / 200)


@pytest.mark.parametrize(
    ("element", "lost", "path", "named"),
    [
        ('<link id="8"', {"AB"}, "ADC", "A to B (link 8 of WDM, A to B)"),
        ('<link id="20"', {"AB"}, "ADC", "A to B (link 20 of IP, A to B)"),
        ('<link id="14"', {"DA"}, "ABC", "D to A (link 14 of WDM, D to E)"),
        ('<node id="5"', {"AD", "DA"}, "ABC", "D to A (node E)"),
        ('<node id="2"', {"AB", "BA", "BC", "CB"}, "ADC", "A to B (node B)"),
        ('<link id="18"', set(), "ABC", ""),
    ],
)
def test_what_is_marked_as_failed_takes_down_the_links_on_it(changed, element, lost, path, named):
    file = changed("two_layers.n2p")
    whole = vb.read_instance(file)
    file.write_text(re.sub(f'({element}.*?isUp=)"true"', r'\1"false"', file.read_text()))
    reading = vb.inspect_instance(file)
    assert {"".join(hop) for hop in whole.arc.keys() - reading.instance.arc.keys()} == lost
    assert paths_of(reading.instance) == {path: 2000}
    assert any(f"marked as failed: {named}" in doubt for doubt in reading.doubts) == bool(lost)


@pytest.mark.parametrize(("is_backup", "capacity"), [(True, 600), (False, 400)])
def test_a_link_with_a_second_route_outlives_a_failed_fibre(saved, is_backup, capacity):
    drawing = Drawing(saved, ("WDM", "IP"))
    direct, *detour = (drawing.link(ends, layer="WDM") for ends in ("AC", "AB", "BC"))
    direct.set("isUp", "false")
    lightpath = drawing.demand("AC", 1000, "WDM")
    second = drawing.route(lightpath, 400, detour, "WDM")
    drawing.route(lightpath, 600, [direct], "WDM", backupRoutes=second.get("id") * is_backup)
    drawing.couple(drawing.link("AC"), lightpath)
    reading = drawing.read()
    assert reading.instance.arcs == (vb.Arc("A", "C", 2, capacity, 0),)
    assert [risk.id for risk in reading.instance.risks] == ["through B"]
    assert "marked as failed" in reading.doubts[0]
