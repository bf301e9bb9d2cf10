"""Net2Plan's files in each version of the format, and their mistakes."""

import pytest

import vnfr_bench as vb

LINK = '<link id="{}" originNodeId="{}" destinationNodeId="{}" capacity="{}" lengthInKm="400"/>'
VIDEO = '<demand id="30"'


def members(owner):
    return {risk.id: (["".join(link) for link in risk.links], risk.nodes) for risk in owner.risks}


@pytest.mark.parametrize("name", ["version1.n2p", "version3.n2p"])
def test_a_demand_keeps_its_route_and_a_group_becomes_a_risk(changed, name):
    reading = vb.inspect_instance(changed(name))
    assert reading.instance.chains == (vb.Chain("A to C", 30, ("A", "B", "C"), ()),)
    assert reading.instance.arcs == (
        vb.Arc("A", "B", 2, 70, 0),
        vb.Arc("B", "C", 2, 70, 0),
        vb.Arc("A", "C", 1, 100, 0),
    )
    assert members(reading.instance) == {"SRG 0": (["AB"], ("B",))} and not reading.doubts


def test_the_top_layer_has_a_chain_for_each_route_that_is_no_backup(changed):
    reading = vb.inspect_instance(changed("version6.n2p"))
    assert reading.instance.chains == (
        vb.Chain("video", 3000, ("A", "B", "C"), (), 9),
        vb.Chain("video (2)", 1000, ("A", "C"), (), 9),
        vb.Chain("C to A", 1500, ("C", "B", "A"), ()),
    )
    assert reading.instance.arc["A", "B"] == vb.Arc("A", "B", 2, 7000, 0)
    assert not reading.doubts


@pytest.mark.parametrize(
    "read", [vb.read_instance, vb.load_topology, lambda file: vb.generate(topology=file)]
)
def test_what_fails_below_takes_the_links_that_it_carries(changed, read):
    assert members(read(changed("version6.n2p", '"10.0" length', '"99.0" length'))) == {
        "bridge": (["AC", "BC"], ()),
        "WDM: A - X": (["AB", "AC"], ()),
        "through X": (["AB", "AC"], ("X",)),
    }


def test_a_bundle_is_not_counted_beside_its_members(changed):
    bundle = LINK.format(60, 2, 5, 10) + (
        '<demand id="61" ingressNodeId="2" egressNodeId="5" offeredTraffic="10"/>'
    )
    coupling = '<sameLayerCouplingDemand layerDemandId="61" layerLinkId="60"/></network>'
    clean = vb.read_instance(changed("version6.n2p"))
    file = changed("version6.n2p", VIDEO, bundle + VIDEO, "</network>", coupling)
    assert vb.read_instance(file) == clean


def test_parallel_links_are_circuits_with_their_own_routes_and_risks(changed):
    second = LINK.format(60, 2, 3, 10) + LINK.format(61, 3, 2, 10)
    file = changed("version6.n2p", VIDEO, second + VIDEO, '"20 22"', '"60 22"')
    instance = vb.read_instance(file)
    assert instance.chain["video"].path == ("A", "A-B #2", "B", "C")
    assert [chain.path[2] for chain in instance.chains[2:]] == ["A-B #1", "A-B #2"]
    [fibre] = (risk for risk in instance.risks if risk.id == "WDM: A - X")
    assert list(map(instance.link_name, fibre.links)) == ["A - B (A-B #1)", "A - C"]
    assert members(vb.load_topology(file))["WDM: A - X"] == (["AB", "AC"], ())


def test_virtual_nodes_are_left_out(changed):
    node = '<node id="7" name="ANY"><tag value="TAGNODE_INDICATIONVIRTUALORIGINNODE"/></node>'
    link = LINK.format(60, 7, 2, "1.7976931348623157E308")
    clean = vb.read_instance(changed("version6.n2p"))
    file = changed("version6.n2p", '<layer id="0"', f'{node}<layer id="0"', VIDEO, link + VIDEO)
    assert vb.read_instance(file) == clean


def test_a_dynamic_group(changed):
    dynamic = (
        'isDynamic="true" dynamicSrgConfigString="2 6 0" '
        'dynamicSrgClassName="dynamicSrgs.DynamicSrgAllBidiLinksTwoNodes"'
    )
    instance = vb.read_instance(changed("version6.n2p", 'links="12 22 23"', dynamic))
    assert members(instance)["bridge"] == (["AB", "AC"], ())


@pytest.mark.parametrize(
    ("old", "new", "doubt"),
    [
        (VIDEO, '<multicastDemand id="60"/>' + VIDEO, "Multicast demands are left out"),
        ("<srg ", '<resource id="60"/><srg ', "Resources are left out"),
        ('"20 22"', '"20 28"', "A demand whose route is broken"),
        ('offeredTraffic="4.0"', 'offeredTraffic="8.0"', "Offered traffic counts"),
        ('InMs="9.0"', 'InMs="4.5"', "late today may be as late on a backup: video (2): 5 ms"),
        ('"40.0" isUp="true"', '"40.0" isUp="false"', "marked as failed: A to D (node D)"),
        ('"10 11"', '""', "keeps the length that is stored with it: A to B"),
        ('nodes=""', 'isDynamic="true"', "a Java class defines are left out: bridge"),
        ('<layerCouplingDemand lowerLayerDemandId="13"', "<tag", "WDM, with 1 other demand"),
    ],
)
def test_what_is_left_out_or_changed_is_doubted(changed, old, new, doubt):
    (said,) = vb.inspect_instance(changed("version6.n2p", old, new)).doubts
    assert doubt in said


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ('version="6"', 'version="7"', "Net2Plan's format '7', and we read 1 to 6"),
        ('"28" originNodeId="5"', '"28" originNodeId="9"', "link 28: no node has the id '9'"),
        (' offeredTraffic="1.5"', "", "demand 31: the attribute 'offeredTraffic' is missing"),
        ('"12 22 23"', '"12 77"', "srg 50: no link has the id '77'"),
        ('id="29"', 'id="28"', "two <link> elements have the id '28'"),
        ('CapacityUnitsName="Gbps"', 'CapacityUnitsName="slots"', "cannot be compared"),
        ('demandId="13"', 'demandId="77"', "route 15: its layer has no demand with the id '77'"),
        ('Id="14" upperLayerLinkId="24"', 'Id="14" upperLayerLinkId="12"', "12 rests on itself"),
        ("</network>", "", "the file is cut off"),
    ],
)
def test_mistakes(changed, refusal, old, new, expected):
    assert expected in refusal(vb.read_instance, changed("version6.n2p", old, new))


def test_a_traffic_matrix_is_no_design(changed, refusal):
    file = changed("version1.n2p", "<link ", "<other ", "routingInfo", "x", "<route ", "<y ")
    file.write_text(file.read_text().replace("</route>", "</y>"))
    assert "like a traffic matrix" in refusal(vb.read_instance, file)


def test_no_json_is_written_under_its_suffix(changed):
    file = changed("version1.n2p")
    with pytest.raises(vb.InputError, match=r"would not be a \.n2p file"):
        vb.write_instance(vb.read_instance(file), file)
