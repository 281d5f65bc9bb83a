"""Declaring described, read-only parameters."""

from __future__ import annotations

from typing import TypeVar

from rcl_interfaces.msg import ParameterDescriptor
from rclpy.node import Node

from aura_core.mission.model import FieldError, check_range

T = TypeVar("T", bool, int, float, str)


def declare(node: Node, name: str, default: T, description: str) -> T:
    """Declare a parameter and return its value. A whole number will do for a real one or text."""
    descriptor = ParameterDescriptor(description=description, read_only=True, dynamic_typing=True)
    value = node.declare_parameter(name, default, descriptor).value
    kind = type(default)
    if type(value) is kind or (type(value) is int and kind in (float, str)):
        return kind(value)
    expected = {bool: "true or false", int: "a whole number", float: "a number", str: "text"}[kind]
    raise FieldError(f"parameter {name}", f"must be {expected}, not {value!r}")


def declare_positive(node: Node, name: str, default: float, description: str) -> float:
    """Declare a real parameter that must be above 0, such as a rate or a timeout."""
    value = declare(node, name, default, description)
    check_range(f"parameter {name}", value, above=True)
    return value
