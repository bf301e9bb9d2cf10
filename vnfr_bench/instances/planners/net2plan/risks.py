"""Finds the risks of a Net2Plan file: its shared-risk groups, and what lower layers share."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from xml.etree.ElementTree import Element

from vnfr_bench.instances.files.labels import numbered
from vnfr_bench.instances.files.text import naming
from vnfr_bench.instances.files.xml_tree import attribute
from vnfr_bench.instances.planners.design import Circuit
from vnfr_bench.instances.planners.net2plan.couplings import Couplings
from vnfr_bench.instances.planners.net2plan.elements import by_id
from vnfr_bench.instances.planners.net2plan.layers import Key, Layers
from vnfr_bench.instances.tables.remarks import Remarks
from vnfr_bench.problem import Hop, InputError, Risk


def risks_in(
    root: Element,
    layers: Layers,
    couplings: Couplings,
    circuits: Mapping[Key, Circuit],
    remarks: Remarks,
) -> Iterator[Risk]:
    over_link: dict[Key, list[Circuit]] = defaultdict(list)
    through_site: dict[str, list[Circuit]] = defaultdict(list)
    over_fibre: dict[str, list[Circuit]] = defaultdict(list)
    for link, circuit in circuits.items():
        for lower in sorted(couplings.state[link].beneath):
            over_link[lower].append(circuit)
            ends = sorted(map(layers.site, layers.ends(lower)))
            for site in (site for site in ends if site not in (circuit.tail, circuit.head)):
                through_site[site].append(circuit)
            if lower != link:
                over_fibre[f"{layers.of_link[lower].name}: {' - '.join(ends)}"].append(circuit)

    found: list[tuple[str, tuple[Hop, ...], list[str]]] = []
    for id_, group in by_id(root.iter("srg")):
        name = group.get("name", "").strip() or f"SRG {id_}"
        with naming(f"srg {id_}"):
            if group.get("isDynamic") == "true":
                sites = []
                links = _dynamic_links(group, name, layers, remarks)
            else:
                sites = _listed_sites(group, layers)
                links = _listed_links(group, layers, couplings)
        hit = [circuit for link in links for circuit in over_link[link]]
        hit += (circuit for site in sites for circuit in through_site.get(site, ()))
        found.append((name, _links_of(hit), sites))
    for name, hit in over_fibre.items():
        if len(_links_of(hit)) > 1:
            found.append((name, _links_of(hit), []))
    for site, hit in through_site.items():
        found.append((f"through {site}", _links_of(hit), [site]))

    names = numbered([name for name, _, _ in found])
    for name, (_, hops, sites) in zip(names, found, strict=True):
        if hops or sites:
            yield Risk(name, hops, tuple(sites))
        else:
            remarks.assume("Shared-risk groups that touch nothing are left out", name)


def _listed_sites(group: Element, layers: Layers) -> list[str]:
    ids = group.get("nodes", "").split()
    ids += (attribute(child, "id") for child in group if child.tag in ("node", "nodeEntry"))
    return [layers.site(id_) for id_ in dict.fromkeys(ids) if id_ not in layers.virtual]


def _listed_links(group: Element, layers: Layers, couplings: Couplings) -> list[Key]:
    """The group's links, and the members of those that are bundles."""
    links = [layers.key(None, id_) for id_ in group.get("links", "").split()]
    links += (
        layers.key(child.get("layerId"), child.get("linkId") or attribute(child, "id"))
        for child in group
        if child.tag in ("link", "linkEntry")
    )
    for link in (link for link in links if link not in layers.of_link):
        raise InputError(f"no link has the id {link[1][:40]!r}")
    ways = (way for link in links if layers.is_bundle(link) for way in couplings.state[link].ways)
    return [*links, *sorted(member for _, members in ways for member in members)]


def _dynamic_links(group: Element, name: str, layers: Layers, remarks: Remarks) -> list[Key]:
    """The one dynamic group that Net2Plan ships holds a layer's links between two nodes."""
    *ends, index = group.get("dynamicSrgConfigString", "").split() or [""]
    layer = {str(place): layer for place, layer in enumerate(layers.all)}.get(index)
    if layer and group.get("dynamicSrgClassName", "").endswith("AllBidiLinksTwoNodes"):
        return [link for link in layer.links if set(layers.ends(link)) == set(ends)]
    remarks.doubt("Shared-risk groups that a Java class defines are left out", name)
    return []


def _links_of(circuits: Iterable[Circuit]) -> tuple[Hop, ...]:
    links = (circuit.link for circuit in circuits if circuit.tail != circuit.head)
    return tuple(dict.fromkeys(links))
