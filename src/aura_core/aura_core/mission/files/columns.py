"""The column layout of the robot and task tables."""

from __future__ import annotations

import re
from dataclasses import dataclass

from aura_core.mission.files import limits
from aura_core.mission.files.entry import key_name
from aura_core.mission.files.members import NEED_FIELDS, ROBOT_FIELDS, TASK_FIELDS
from aura_core.mission.files.nodes import Items, Node, Pairs, Scalar, Source
from aura_core.mission.files.problems import Problem, Report, nearest

COLUMNS = {
    "robots": ("id", "x", "y", "capabilities", "speed", "radius", "flying"),
    "tasks": (
        *("id", "x", "y", "requires", "value", "duration", "deadline", "release"),
        *(f"need_{name}" for name in NEED_FIELDS),
    ),
}
_FIELDS = {"robots": ROBOT_FIELDS, "tasks": TASK_FIELDS}
_TEXT_FIELDS = frozenset(("id", "capabilities", "flying", "requires", "capability"))
_WITH_UNIT = re.compile(r"(.*)[(\[]([^()\[\]]*)[)\]]")
_TO_IGNORE = "Start the heading of a column of your own with #"
_NEED = re.compile(r"need_?([1-9][0-9]?)?_(.*)")


@dataclass(frozen=True)
class Column:
    """A column that fills `field` of the entry, or of its `need`-th need if that is not 0."""

    field: str
    need: int = 0
    unit: str = ""

    @property
    def numeric(self) -> bool:
        """Whether its cells hold numbers."""
        return self.field not in _TEXT_FIELDS


def column(heading: str, table: str) -> Column | None:
    """The column that a heading such as `Duration (min)` or `need2_capability` names."""
    unit = ""
    if match := _WITH_UNIT.fullmatch(heading[:80]):
        heading, unit = match.group(1).strip(), match.group(2).strip()
    name = key_name(heading)
    if table == "tasks" and (match := _NEED.fullmatch(name)):
        number, field = int(match.group(1) or 1), match.group(2)
        known = field in NEED_FIELDS and number <= limits.NEEDS_PER_TASK
        return Column(field, number, unit) if known else None
    return Column(name, 0, unit) if name in COLUMNS[table] else None


def check_header(headings: list[str], table: str, row: Node, report: Report) -> list[Problem]:
    """The mistakes in the header `row`. A column that is merely ignored gets a warning."""
    mistakes: list[tuple[str, str]] = []
    present: set[tuple[str, int]] = set()
    unknown = []
    for heading in headings:
        if found := column(heading, table):
            if (found.field, found.need) in present:
                mistakes.append((heading, "the column is repeated; keep one of the two"))
            present.add((found.field, found.need))
        elif heading and not heading.startswith("#"):
            unknown.append(heading[:60])
    names = {f"need_{field}" if need else field for field, need in present if need <= 1}
    absent = [name for name in COLUMNS[table] if name not in names]
    for heading in unknown:
        if match := nearest(heading, absent):
            absent.remove(match)
            mistakes.append((heading, f"unknown column; did you mean {match!r}? {_TO_IGNORE}"))
        else:
            message = f"ignored, as it is not one of {', '.join(COLUMNS[table])}. {_TO_IGNORE}"
            report.warn(row.problem(message, "header", heading))
    required = {"x", "y", *(name for name, field in _FIELDS[table].items() if field.required)}
    mistakes += [(name, "the column is missing; add it") for name in absent if name in required]
    return [row.problem(message, "header", name) for name, message in mistakes]


def row_node(cells: list[tuple[Column, str]], source: Source, line: int) -> Pairs:
    """A row's filled cells, as the mapping that YAML would give for the same entry."""

    def scalar(text: str) -> Scalar:
        return Scalar(source, line, text)

    own: dict[str, Node] = {}
    needs: dict[int, Pairs] = {}
    for found, text in cells:
        if found.unit and found.numeric and text[-1].isdigit() and ":" not in text:
            text = f"{text} {found.unit}"
        if found.need:
            need = needs.setdefault(found.need, Pairs(source, line, []))
            need.pairs.append((scalar(found.field), scalar(text)))
        else:
            own[found.field] = scalar(text)
    own["position"] = Items(source, line, [own.pop(axis, scalar("")) for axis in "xy"])
    if needs:
        own["may_need"] = Items(source, line, [needs[number] for number in sorted(needs)])
    return Pairs(source, line, [(scalar(key), value) for key, value in own.items()])
