"""How each kind of field reads its node. A reader raises BadValueError or FieldError."""

from __future__ import annotations

import math
import re
from collections.abc import Callable
from pathlib import Path

from aura_core.mission.files import limits
from aura_core.mission.files.nodes import Items, Node, Pairs, Scalar, describe, is_blank
from aura_core.mission.files.problems import BadValueError
from aura_core.mission.files.quantities import LENGTH, NUMBER, SHARE, Quantity
from aura_core.mission.model import (
    LARGEST_NUMBER,
    Point,
    capability_name,
    check_name,
    check_position,
    check_range,
    check_robot_id,
)

_FLAGS = {
    **dict.fromkeys(("true", "yes", "y", "on", "1"), True),
    **dict.fromkeys(("false", "no", "n", "off", "0"), False),
}


def nested(node: Node) -> Node:
    """The node itself, for a field whose content has a reader of its own."""
    return node


def text(node: Node) -> str:
    """A single value, as it is spelt."""
    if not isinstance(node, Scalar):
        raise BadValueError(f"must be a single name, not {describe(node)}")
    return node.text


def name(node: Node) -> str:
    """An id or another name."""
    check_name("", text(node))
    return text(node)


def robot_id(node: Node) -> str:
    """An id that can be a ROS namespace."""
    check_robot_id(text(node))
    return text(node)


def capability(node: Node) -> str:
    """One capability."""
    return capability_name(name(node))


def capabilities(node: Node) -> tuple[str, ...]:
    """A list of capabilities, or text that parts them with commas, semicolons or bars."""
    if isinstance(node, Pairs):
        raise BadValueError("must be a list, as in [search, debris], not a mapping")
    if isinstance(node, Items):
        items = node.items
    else:
        parts = re.split("[,;|\n]", text(node))
        items = [Scalar(node.source, node.line, part.strip()) for part in parts]
    if len(items) > limits.CAPABILITIES_PER_ROBOT:
        raise BadValueError(f"is over the limit of {limits.CAPABILITIES_PER_ROBOT} capabilities")
    return tuple(capability(item) for item in items if not is_blank(item))


def flag(node: Node) -> bool:
    """True or false."""
    if isinstance(node, Scalar) and node.text.lower() in _FLAGS:
        return _FLAGS[node.text.lower()]
    raise BadValueError(f"must be true or false, not {describe(node)}")


def integer(node: Node) -> int:
    """A whole number, exact however large."""
    if isinstance(node, Scalar) and re.fullmatch("[+-]?[0-9]{1,80}", node.text):
        return int(node.text)
    value = NUMBER.read(node)
    if not value.is_integer():
        raise BadValueError(f"must be a whole number, not {describe(node)}")
    return int(value)


def number(
    quantity: Quantity,
    low: float = 0.0,
    high: float = LARGEST_NUMBER,
    *,
    above: bool = False,
    endless: bool = False,
) -> Callable[[Node], float]:
    """A reader of numbers in a range. With `endless`, it also takes `never`."""

    def read(node: Node) -> float:
        value = quantity.read(node)
        if quantity is SHARE and high < value <= 100 and "%" not in text(node):
            raise BadValueError(
                f"must be at most {high:g}, not {value:g}; for a percentage write {value:g}%"
            )
        if not (endless and value == math.inf):
            check_range("", value, low, high, above=above)
        return value

    return read


def position(node: Node) -> Point:
    """`[x, y]` or `{x: ..., y: ...}`."""
    coordinates = node.items if isinstance(node, Items) else []
    if isinstance(node, Pairs):
        pairs = sorted(node.pairs, key=lambda pair: pair[0].text.lower())
        if [key.text.lower() for key, _ in pairs] == ["x", "y"]:
            coordinates = [value for _, value in pairs]
    if len(coordinates) != 2:
        raise BadValueError(f"must be [x, y] in metres, as in [600, 2.5], not {describe(node)}")
    point = (_coordinate("x", coordinates[0]), _coordinate("y", coordinates[1]))
    check_position(point)
    return point


def _coordinate(axis: str, node: Node) -> float:
    try:
        return LENGTH.read(node)
    except BadValueError as error:
        raise BadValueError(f"{axis} {error}") from None


def path(node: Node) -> Path:
    """A file, relative to the one that names it. Windows' backslashes are understood."""
    return Path(node.source.name).parent / text(node).replace("\\", "/")
