"""Reads GraphML, as the Topology Zoo, networkx, Gephi and yEd write it."""

from xml.etree.ElementTree import Element

from vnfr_bench.instances.files.xml_tree import attribute
from vnfr_bench.instances.topologies.assemble import Source
from vnfr_bench.instances.topologies.attributes import add_link, add_site, set_units
from vnfr_bench.problem import InputError


def read_graphml(root: Element) -> Source:
    graphs = root.findall("graph")
    if len(graphs) != 1:
        raise InputError(f"holds {len(graphs)} <graph> elements; a GraphML network needs one")
    keys = root.findall("key")
    names = {key.get("id"): key.get("attr.name") or key.get("id", "") for key in keys}

    def defaults(kind: str) -> dict[str, str]:
        of_kind = (key for key in keys if key.get("for", "all") in (kind, "all"))
        return {names[key.get("id")]: text for key in of_kind if (text := key.findtext("default"))}

    def data(element: Element) -> dict[str, str]:
        return {
            names.get(item.get("key"), item.get("key", "")): (item.text or "").strip()
            for item in element.iterfind("data")
        }

    source = Source()
    for_nodes = defaults("node")
    for_edges = defaults("edge")
    set_units(source, defaults("graph") | data(root) | data(graphs[0]))
    edges = [
        (edge, graph.get("edgedefault", graphs[0].get("edgedefault")) == "directed")
        for graph in graphs[0].iter("graph")
        for edge in graph.iterfind("edge")
    ]
    linked = {edge.get(end) for edge, _ in edges for end in ("source", "target")}
    for node in graphs[0].iter("node"):
        if node.find("graph") is None or node.get("id") in linked:
            add_site(source, attribute(node, "id"), for_nodes | _drawing(node) | data(node))
        else:
            source.note("groups left out, and their members kept")
    for edge, by_default in edges:
        ends = attribute(edge, "source"), attribute(edge, "target")
        one_way = edge.get("directed", str(by_default)).lower() in ("true", "1")
        add_link(source, ends, for_edges | data(edge), one_way=one_way)
    if graphs[0].find("hyperedge") is not None:
        source.note("hyperedges left out")
    return source


def _drawing(node: Element) -> dict[str, str]:
    """yEd keeps a node's label and position inside its shape."""
    found = {"label": label} if (label := node.findtext("data//NodeLabel")) else {}
    geometry = node.find("data//Geometry")
    return found if geometry is None else found | geometry.attrib
