import sys
from pathlib import Path

import pytest

sys.path.insert(0, str(Path(__file__).parent))

import nav2_interface
from bridge_harness import Desk, Graph
from scripted_nav2 import ScriptedNav2


@pytest.fixture(scope="session")
def nav2_environment():
    return nav2_interface.provide()


@pytest.fixture
def graph(nav2_environment, tmp_path):
    # aura_allocator depends on this package, so it cannot be declared as a test dependency.
    domains = pytest.importorskip("aura_allocator.bringup.domain")
    with domains.free_domain() as domain:
        started = Graph(domain, tmp_path, nav2_environment)
        yield started
        started.close()


@pytest.fixture
def desk(graph):
    return Desk(graph)


@pytest.fixture
def nav2(graph):
    return ScriptedNav2(graph.node("nav2"))


@pytest.fixture
def logged(graph, capfd):
    """Waits until the text has been logged."""
    seen = []

    def wait(text):
        graph.wait_until(lambda: seen.append(capfd.readouterr().err) or text in "".join(seen))

    return wait
