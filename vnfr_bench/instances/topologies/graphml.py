"""GraphML, as the Topology Zoo, networkx, Gephi and yEd write it."""

from xml.etree.ElementTree import Element

from vnfr_bench.instances.topologies.assemble import Source
from vnfr_bench.instances.topologies.attributes import add_link, add_site
from vnfr_bench.instances.topologies.xml_tree import attribute
from vnfr_bench.problem import InputError


def read_graphml(root: Element) -> Source:
    graphs = root.findall("graph")
    if len(graphs) != 1:
        raise InputError(f"holds {len(graphs)} <graph> elements; a GraphML network needs one")
    keys = root.findall("key")
    names = {key.get("id"): key.get("attr.name") or key.get("id", "") for key in keys}

    def defaults(kind: str) -> dict[str, str]:
        mine = (key for key in keys if key.get("for", "all") in (kind, "all"))
        return {names[key.get("id")]: text for key in mine if (text := key.findtext("default"))}

    def data(element: Element) -> dict[str, str]:
        return {
            names.get(item.get("key"), item.get("key", "")): (item.text or "").strip()
            for item in element.iterfind("data")
        }

    source = Source(directed=graphs[0].get("edgedefault") == "directed")
    for_nodes, for_edges = defaults("node"), defaults("edge")
    for node in graphs[0].iter("node"):
        add_site(source, attribute(node, "id"), for_nodes | _drawing(node) | data(node))
    for edge in graphs[0].iter("edge"):
        ends = attribute(edge, "source"), attribute(edge, "target")
        add_link(source, ends, for_edges | data(edge))
    if graphs[0].find("hyperedge") is not None:
        source.note("hyperedges left out")
    return source


def _drawing(node: Element) -> dict[str, str]:
    """yEd keeps a node's label and position inside its shape."""
    found = {"label": label} if (label := node.findtext("data//NodeLabel")) else {}
    geometry = node.find("data//Geometry")
    return found if geometry is None else found | geometry.attrib
