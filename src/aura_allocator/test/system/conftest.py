"""Fixtures for tests that start real processes. Each test has a ROS domain of its own."""

import sys
from pathlib import Path

import pytest

from aura_allocator.bringup.domain import free_domain
from aura_core.planning.planners import DEFAULT_PLANNER, warm_up

sys.path.insert(0, str(Path(__file__).parent))

from system_harness import Probe, Processes


@pytest.fixture(scope="session", autouse=True)
def _compiled_kernels():
    warm_up(DEFAULT_PLANNER)


@pytest.fixture
def domain():
    with free_domain() as number:
        yield number


@pytest.fixture
def processes(domain, tmp_path):
    started = Processes(domain, tmp_path)
    yield started
    started.stop_all()


@pytest.fixture
def probe(domain):
    listener = Probe(domain)
    yield listener
    listener.close()
