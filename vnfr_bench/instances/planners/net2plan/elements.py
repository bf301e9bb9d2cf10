"""Reads ids, numbers and flags from the XML elements of a Net2Plan file."""

from collections.abc import Iterable, Iterator
from xml.etree.ElementTree import Element

from vnfr_bench.instances.planners.design import amount
from vnfr_bench.problem import InputError
from vnfr_bench.problem.numbers import LARGEST


def by_id(elements: Iterable[Element]) -> Iterator[tuple[str, Element]]:
    """Each element with its id. Version 1 of the format has no ids, and counts from 0."""
    seen = set()
    for index, element in enumerate(elements):
        if (id_ := element.get("id", str(index)).strip()) in seen:
            raise InputError(f"two <{element.tag}> elements have the id {id_!r}")
        seen.add(id_)
        yield id_, element


def figure(element: Element, *names: str) -> float:
    """The number in the first of these attributes that the element has."""
    name = next((name for name in names if name in element.attrib), names[0])
    if name not in element.attrib:
        raise InputError(f"the attribute {name!r} is missing")
    return amount(name, element.attrib[name])


def limit(name: str, text: str) -> float | None:
    """A number that may be absent. Net2Plan writes "none" as -1, as 0, or as the largest number."""
    if text.strip().startswith("-"):
        return None
    number = amount(name, text)
    return number if 0 < number < LARGEST else None


def is_marked_failed(element: Element) -> bool:
    return element.get("isUp", "").strip().lower() in ("false", "0")
