"""Hands a node its parameters through a file, where text such as `007` or `no` stays text."""

from __future__ import annotations

import json
from pathlib import Path

from aura_allocator.bringup.description import NodeSpec, Value


def all_parameter_files(spec: NodeSpec, scratch: Path) -> list[Path]:
    """The node's parameter files, then a new one in `scratch` that holds its `parameters`."""
    if not spec.parameters:
        return list(spec.parameter_files)
    path = scratch / f"parameters{spec.full_name.replace('/', '.')}.yaml"
    lines = [f"    {name}: {_scalar(value)}\n" for name, value in spec.parameters.items()]
    # ROS applies sections in the order in which their names first appear, not file by file.
    # One that names this node alone therefore comes after any `/**` of the earlier files.
    section = json.dumps(f"/**{spec.full_name}")
    path.write_text(f"{section}:\n  ros__parameters:\n{''.join(lines)}", encoding="utf-8")
    return [*spec.parameter_files, path]


def _scalar(value: Value) -> str:
    return json.dumps(value, ensure_ascii=False)
