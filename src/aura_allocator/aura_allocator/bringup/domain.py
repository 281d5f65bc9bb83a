"""A ROS domain for one demo or test, so that two of them on one machine do not meet."""

from __future__ import annotations

import socket
from collections.abc import Iterator
from contextlib import contextmanager

from aura_core.mission.model import MissionError

_DOMAINS = range(42, 101)
"""Clear of the low numbers that real robots tend to use, and of Linux's ephemeral ports."""


@contextmanager
def free_domain() -> Iterator[int]:
    """The first domain that no other AURA run holds. It is held until the block ends."""
    for domain in _DOMAINS:
        # An abstract socket is a lock that needs no file, and ends with its process.
        with socket.socket(socket.AF_UNIX) as lock:
            try:
                lock.bind(f"\0aura-domain-{domain}")
            except OSError:
                continue
            yield domain
            return
    raise MissionError("every ROS domain is taken by another AURA run: set ROS_DOMAIN_ID")
