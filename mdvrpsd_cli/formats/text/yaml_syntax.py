"""YAML as text with line numbers, within limits.

Scalars are never interpreted here: YAML's own rules would turn the id 007 into 7 and NO into False.
Tags build no objects, so this is as safe as `safe_load`.
"""

import contextlib
import json
import re
from collections.abc import Iterable, Iterator
from typing import Any

import yaml

from ...model.errors import InputError, suggestion
from ...model.limits import MAX_YAML_ALIASED_NODES, MAX_YAML_ALIASES, MAX_YAML_BYTES, MAX_YAML_DEPTH
from .source import Source

TOO_DEEP = f"nesting exceeds the limit of {MAX_YAML_DEPTH} levels; check the brackets and indentation"


class Scalar(str):
    line: int
    quoted: bool

    @property
    def is_null(self) -> bool:
        return not self.quoted and self.lower() in ("", "~", "null")


class YamlMapping(dict[Scalar, Any]):
    line: int


class YamlSequence(list[Any]):
    line: int


def load_yaml(source: Source) -> YamlMapping:
    if len(source.content) > MAX_YAML_BYTES:
        raise InputError(f"{source.path}: YAML is limited to {MAX_YAML_BYTES // 2**20} MB; put a matrix in a CSV file")
    try:
        documents = _documents(source)
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        where = source.at(mark.line + 1) if mark else source.path
        problem = str(getattr(error, "problem", None) or getattr(error, "reason", "unreadable"))
        if "nesting" in problem:  # the parser looks ahead, and may hit its own far higher limit first
            raise InputError(f"{where}: {TOO_DEEP}") from None
        raise InputError(f"{where}: not valid YAML ({problem}); check the indentation and quotes there") from None
    if len(documents) != 1 or not isinstance(documents[0], YamlMapping):
        raise InputError(f"{source.path}: expected one YAML document of 'key: value' lines")
    return documents[0]


def _documents(source: Source) -> list[Any]:
    """YAML forbids tabs in indentation and no-break spaces in its syntax, but editors and web pages put them there."""
    text = re.sub(r"(?m)^[ \t\xa0]*(-[ \xa0]+)?([\w-]+:\xa0+)?", lambda lead: lead[0].replace("\xa0", " "), source.text)
    loader = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
    *narrow, widest = dict.fromkeys(_with_tab_width(text, width) for width in (2, 4, 8))
    for attempt in narrow:
        with contextlib.suppress(yaml.YAMLError):
            return _Builder(source, yaml.parse(attempt, loader)).documents()
    return _Builder(source, yaml.parse(widest, loader)).documents()


def _with_tab_width(text: str, width: int) -> str:
    return re.sub(r"(?m)^ *\t[ \t]*", lambda indent: indent[0].expandtabs(width), text) if "\t" in text else text


def key_name(key: str) -> str:
    return re.sub(r"[\s-]+", "_", key.strip().lower())


def known_keys(source: Source, node: Any, valid: Iterable[str], what: str) -> dict[str, Any]:
    """A mapping's values by their keys' usual spelling."""
    if not isinstance(node, YamlMapping):
        raise InputError(f"{source.at(node.line)}: {what} must be 'key: value' pairs")
    valid = list(valid)
    for key in node:
        if key_name(key) not in valid:
            raise InputError(f"{source.at(key.line)}: unknown key '{key}' in {what}; {suggestion(key, valid)}")
    return {key_name(key): value for key, value in node.items()}


def quoted(text: str) -> str:
    """A YAML scalar that every parser reads as this text."""
    escaped = json.dumps(text, ensure_ascii=False)
    return re.sub(r"[\x7f-\x9f\u2028\u2029\ufeff\ufffe\uffff]", lambda found: f"\\u{ord(found[0]):04x}", escaped)


class _Builder:
    def __init__(self, source: Source, events: Iterator[Any]) -> None:
        self.source, self.events = source, events
        self.anchors: dict[str, tuple[Any, int]] = {}  # a node and its size
        self.nodes = self.aliases = self.aliased_nodes = 0

    def documents(self) -> list[Any]:
        found = [
            self._node(next(self.events), 1) for event in self.events if isinstance(event, yaml.DocumentStartEvent)
        ]
        return [node for node in found if not (isinstance(node, Scalar) and node.is_null)]

    def _node(self, event: Any, depth: int) -> Any:
        line, before = event.start_mark.line + 1, self.nodes
        if depth > MAX_YAML_DEPTH:
            raise InputError(f"{self.source.at(line)}: {TOO_DEEP}")
        if isinstance(event, yaml.AliasEvent):
            return self._alias(str(event.anchor), line)
        if event.tag and event.tag.rpartition(":")[2] not in ("str", "int", "float", "bool", "map", "seq"):
            raise InputError(f"{self.source.at(line)}: the YAML tag {event.tag} is not supported; remove it")
        self.nodes += 1
        node: Scalar | YamlSequence | YamlMapping
        if isinstance(event, yaml.ScalarEvent):
            node = Scalar(event.value)
            node.quoted = bool(event.style)
        elif isinstance(event, yaml.SequenceStartEvent):
            node = YamlSequence(self._children(depth))
        else:
            node = self._mapping(list(self._children(depth)))
        node.line = line
        if event.anchor:
            self.anchors[event.anchor] = node, self.nodes - before
        return node

    def _children(self, depth: int) -> Iterator[Any]:
        while not isinstance(event := next(self.events), yaml.CollectionEndEvent):
            yield self._node(event, depth + 1)

    def _mapping(self, children: list[Any]) -> YamlMapping:
        merged, mapping, seen = YamlMapping(), YamlMapping(), set()
        for key, value in zip(children[::2], children[1::2], strict=True):
            if not isinstance(key, Scalar):
                raise InputError(f"{self.source.at(key.line)}: a key must be plain text")
            if key_name(key) in seen:
                raise InputError(f"{self.source.at(key.line)}: the key '{key}' appears twice; keep one")
            seen.add(key_name(key))
            bases = value if isinstance(value, YamlSequence) else [value]
            if key == "<<" and all(isinstance(base, YamlMapping) for base in bases):
                for base in reversed(bases):
                    merged.update(base)
            else:
                mapping[key] = value
        merged.update(mapping)
        return merged

    def _alias(self, anchor: str, line: int) -> Any:
        if anchor not in self.anchors:
            raise InputError(f"{self.source.at(line)}: the alias *{anchor} has no complete anchor before it")
        node, size = self.anchors[anchor]
        self.aliases, self.aliased_nodes, self.nodes = self.aliases + 1, self.aliased_nodes + size, self.nodes + size
        if self.aliases > MAX_YAML_ALIASES or self.aliased_nodes > MAX_YAML_ALIASED_NODES:
            raise InputError(
                f"{self.source.at(line)}: aliases exceed the limit of {MAX_YAML_ALIASES}, standing for "
                f"{MAX_YAML_ALIASED_NODES:,} values in all; write the values out"
            )
        return node
