"""Imports inside aura_core point one way, and none of them is ROS."""

import ast
from pathlib import Path

import aura_core

ROOT = Path(aura_core.__file__).parent
LAYERS = [
    "mission",
    "examples",
    "planning",
    "execution",
    "simulation",
    "experiments",
    "reporting",
    "api",
    "cli",
]
ROS = ("rclpy", "aura_msgs", "aura_ros", "aura_allocator", "launch", "ament_index_python")


def imports():
    """(the importing file, the imported module), also for imports inside functions."""
    for path in ROOT.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom | ast.Import):
                prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
                yield from ((path.relative_to(ROOT), prefix + name.name) for name in node.names)


def test_no_layer_imports_a_higher_one():
    upward = [
        f"{path} imports {module}"
        for path, module in imports()
        if module.startswith("aura_core.")
        and path.name != str(path)
        and LAYERS.index(module.split(".")[1]) > LAYERS.index(path.parts[0])
    ]
    assert upward == []


def test_nothing_imports_ros():
    assert [(path, module) for path, module in imports() if module.startswith(ROS)] == []
