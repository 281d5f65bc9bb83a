"""For where ros_gz is not installed. See srv.py."""

from dataclasses import dataclass


@dataclass
class Entity:
    name: str = ""
    type: int = 0
