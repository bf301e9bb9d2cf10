"""YAML to lists, dicts and text, within limits.

Scalars stay text, because YAML's own typing reads the node ``NO`` as false and ``010`` as 8; each
field converts its own. The tree is built from the parser's events, so that depth and alias
expansion are refused before they cost anything.
"""

from collections.abc import Iterator
from typing import Any

import yaml

from vnfr_bench.instances.files.text import MOST_LEVELS, MOST_VALUES, TOO_DEEP, TOO_MANY
from vnfr_bench.problem import InputError

_NULLS = ("", "~", "null", "Null", "NULL")


def parse_yaml(text: str) -> Any:
    events = yaml.parse(text, Loader=getattr(yaml, "CSafeLoader", yaml.SafeLoader))
    try:
        documents = [document for document in _Builder(events).documents() if document]
    except yaml.MarkedYAMLError as error:
        mark: Any = error.problem_mark
        cure = _cure(text.split("\n")[: mark.line + 1][-2:])
        raise InputError(
            f"line {mark.line + 1}, column {mark.column + 1}: "
            f"not valid YAML ({error.problem}); {cure}"
        ) from None
    except yaml.YAMLError as error:
        raise InputError(f"not valid YAML ({str(error).splitlines()[0]})") from None
    if len(documents) != 1:
        raise InputError(f"holds {len(documents)} YAML documents; it must hold one")
    return documents[0]


def _cure(lines: list[str]) -> str:
    """``lines`` are the one where the parser stopped and the one before it."""
    if "\t" in lines[-1]:
        return "indent with spaces, not tabs"
    if "\xa0" in "".join(lines):
        return "replace the no-break space on this line, or the one above, with a plain one"
    return f"check indents, brackets and quotes near {lines[-1].strip()[:40]!r}"


def format_yaml(data: object) -> str:
    dumper = getattr(yaml, "CSafeDumper", yaml.SafeDumper)
    style: dict[str, Any] = {
        "sort_keys": False,
        "default_flow_style": None,
        "allow_unicode": True,
        "width": 100,
    }
    return str(yaml.dump(data, Dumper=dumper, **style))


class _Builder:
    def __init__(self, events: Iterator[Any]) -> None:
        self._events = events
        self._anchors: dict[str, tuple[Any, int]] = {}
        self._values = 0

    def documents(self) -> Iterator[Any]:
        for event in self._events:
            if isinstance(event, yaml.NodeEvent):
                yield self._value(event, 1)

    def _value(self, event: Any, level: int) -> Any:
        if level > MOST_LEVELS:
            raise _error(event, TOO_DEEP)
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self._anchors:
                raise _error(event, f"the alias *{event.anchor} has no complete anchor before it")
            value, size = self._anchors[event.anchor]
            self._count(event, size)
            return value
        before = self._values
        self._count(event, 1)
        if isinstance(event, yaml.ScalarEvent):
            value = None if not event.style and event.value in _NULLS else event.value
        elif isinstance(event, yaml.SequenceStartEvent):
            value = [self._value(child, level + 1) for child in self._children()]
        else:
            value = self._mapping(level + 1)
        if event.anchor:
            self._anchors[event.anchor] = value, self._values - before
        return value

    def _mapping(self, level: int) -> dict[str, Any]:
        written: dict[str, Any] = {}
        inherited: dict[str, Any] = {}
        for event in self._children():
            key = self._value(event, level)
            value = self._value(next(self._events), level)
            if not isinstance(key, str):
                raise _error(event, "a key must be text; put it in quotes")
            if key in written:
                raise _error(event, f"the key {key!r} is repeated; give it once")
            if key != "<<":
                written[key] = value
                continue
            for parent in value if isinstance(value, list) else [value]:
                if not isinstance(parent, dict):
                    raise _error(event, "'<<' merges mappings only")
                inherited = parent | inherited
        return inherited | written

    def _children(self) -> Iterator[Any]:
        while not isinstance(event := next(self._events), yaml.CollectionEndEvent):
            yield event

    def _count(self, event: Any, values: int) -> None:
        self._values += values
        if self._values > MOST_VALUES:
            raise _error(event, f"with its aliases expanded, the file has {TOO_MANY}")


def _error(event: Any, problem: str) -> InputError:
    return InputError(f"line {event.start_mark.line + 1}: {problem}")
