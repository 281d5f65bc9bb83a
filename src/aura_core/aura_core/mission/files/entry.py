"""Reads a mapping against a table of fields, reporting every mistake in it."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, TypeVar

from aura_core.mission.files.nodes import Items, Node, Pairs, Scalar, describe, is_blank
from aura_core.mission.files.problems import BadValueError, Problem, Report, quote, suggest
from aura_core.mission.model import FieldError

T = TypeVar("T")


@dataclass(frozen=True)
class Field:
    """How to read a key's value. `required` holds an example value if the key must be there."""

    read: Callable[[Node], Any]
    required: str = ""


def key_name(text: str) -> str:
    """The spelling under which a key is compared: `Known After` is `known_after`."""
    return re.sub(r"[\s_-]+", "_", text.lower())


class Entry:
    """One mapping of a file. `values` holds the fields that were given and could be read."""

    def __init__(self, node: Node, label: str, fields: Mapping[str, Field], report: Report) -> None:
        self.node = node
        self.label = label
        self.report = report
        self.given: dict[str, Node] = {}
        self.values: dict[str, Any] = {}
        self.sound = True
        self._lines: dict[str, int] = {}
        if isinstance(node, Pairs):
            self._read_values(fields, self._match_keys(node, fields))
        else:
            self.error("", f"must be a mapping of {', '.join(fields)}, not {describe(node)}")

    def problem(self, field: str, message: str) -> Problem:
        """A problem at the field's line, or at the entry's if the field is absent."""
        line = self._lines.get(field, self.node.line)
        return Problem(self.node.source.name, line, message, self.label, field)

    def error(self, field: str, message: str) -> None:
        """Report a mistake in one field."""
        self.sound = False
        self.report.error(self.problem(field, message))

    def items(self, field: str, limit: int) -> list[Node]:
        """The entries listed under a field. A lone mapping counts as a list of one."""
        node = self.given.get(field)
        if isinstance(node, Pairs):
            return [node]
        if isinstance(node, Scalar):
            self.error(field, f"must be a list of entries, not {describe(node)}")
        if not isinstance(node, Items):
            return []
        if len(node.items) > limit:
            self.error(field, f"{len(node.items):,} entries are over the limit of {limit:,}")
            return []
        return [item for item in node.items if not is_blank(item)]

    def build(self, kind: Callable[..., T], **replaced: object) -> T | None:
        """Call `kind` with the values. None if the entry has a mistake, which is reported."""
        if self.sound:
            try:
                return kind(**{**self.values, **replaced})
            except FieldError as error:
                self.error(error.field, error.problem)
        return None

    def _match_keys(self, node: Pairs, fields: Mapping[str, Field]) -> set[str]:
        """Fill `given`, and return the remedies offered for unknown keys."""
        remedies = set()
        for index, (key, value) in enumerate((*node.pairs, *node.inherited)):
            name = key.text if key.text in fields else key_name(key.text)
            if name not in fields:
                remedy = _remedy_for_key(key.text, fields)
                remedies.add(remedy)
                self.sound = False
                self.report.error(key.problem(f"unknown key; {remedy}", self.label, key.text[:60]))
            elif name not in self._lines:
                self._lines[name] = key.line
                if not is_blank(value):
                    self.given[name] = value
            elif index < len(node.pairs):
                message = f"is already given on line {self._lines[name]}; keep one of the two"
                self.sound = False
                self.report.error(key.problem(message, self.label, name))
        return remedies

    def _read_values(self, fields: Mapping[str, Field], remedies: set[str]) -> None:
        for name, field in fields.items():
            if name in self.given:
                try:
                    self.values[name] = field.read(self.given[name])
                except BadValueError as error:
                    self.error(name, str(error))
                except FieldError as error:
                    self.error(name, error.problem)
            # A misspelt key is one mistake, not an unknown key and a missing one.
            elif field.required and f"did you mean {name!r}?" not in remedies:
                self.error(name, f"is missing; give it a value, such as {field.required}")


def _remedy_for_key(key: str, fields: Mapping[str, Field]) -> str:
    if key[:1].isdigit():
        return "inside { } a comma ends a value, so write numbers as in 1200.5"
    if ":" in key:
        return "put a space after the colon"
    return suggest(key, fields, f"the keys here are {', '.join(fields)}")


def peek(node: Node, key: str) -> Node | None:
    """The value under a key, before the mapping is read. None if it is absent or blank."""
    for found, value in (*node.pairs, *node.inherited) if isinstance(node, Pairs) else ():
        if found.text == key or key_name(found.text) == key:
            return None if is_blank(value) else value
    return None


def label(kind: str, node: Node, number: int | None = None) -> str:
    """How messages name an entry: by its id, or else by its place in the list."""
    entry_id = peek(node, "id")
    if isinstance(entry_id, Scalar):
        return f"{kind} {quote(entry_id.text)}"
    return kind if number is None else f"{kind} {number}"
