"""XML to elements without namespaces, with limits and without entity expansion."""

from collections.abc import Callable, Mapping
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from vnfr_bench.instances.files.text import MOST_LEVELS, MOST_VALUES, TOO_DEEP, TOO_MANY
from vnfr_bench.problem import InputError


def parse_xml(
    text: str | bytes, streamed: Mapping[str, Callable[[Element], None]] | None = None
) -> Element:
    """An element whose tag is in ``streamed`` is handed over when it ends, and is then emptied."""
    parser = expat.ParserCreate()
    builder = TreeBuilder()
    takers = streamed or {}
    parser.buffer_text = True
    level = elements = 0

    def refuse(problem: str) -> InputError:
        return InputError(f"line {parser.CurrentLineNumber}: {problem}")

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal level, elements
        level += 1
        elements += 1
        if level > MOST_LEVELS or elements > MOST_VALUES:
            raise refuse(TOO_DEEP if level > MOST_LEVELS else TOO_MANY)
        builder.start(tag.rpartition(":")[2], attributes)

    def end(tag: str) -> None:
        nonlocal level, elements
        level -= 1
        if (element := builder.end(tag.rpartition(":")[2])).tag in takers:
            takers[element.tag](element)
            elements -= sum(1 for _ in element.iter()) - 1
            element.clear()

    def doctype(name: str, system: str | None, public: str | None, declares: bool) -> None:
        if declares:
            raise refuse("XML entity declarations can expand without limit; remove the DOCTYPE")

    parser.StartElementHandler = start
    parser.EndElementHandler = end
    parser.CharacterDataHandler = builder.data
    parser.StartDoctypeDeclHandler = doctype
    document = text.lstrip()  # expat allows nothing before the declaration
    try:
        parser.Parse(document, True)
    except expat.ExpatError as error:
        line = error.lineno + len(text[: len(text) - len(document) + 1].splitlines()[1:])
        problem = expat.ErrorString(error.code)
        if problem in (expat.errors.XML_ERROR_NO_ELEMENTS, expat.errors.XML_ERROR_UNCLOSED_TOKEN):
            problem = "the file is cut off, or a tag is never closed"
        raise InputError(f"line {line}: not valid XML: {problem}") from None
    return builder.close()


def attribute(element: Element, name: str) -> str:
    if not (value := element.get(name, "").strip()):
        others = "".join(f" {key}={text!r}" for key, text in element.attrib.items())
        raise InputError(f"<{element.tag}{others}> lacks the attribute {name!r}")
    return value
