import subprocess
import sys


def test_the_monitor_node_loads_no_planner():
    code = (
        "import sys, aura_monitor.monitor_node;"
        "print([m for m in sys.modules if m.startswith(('aura_core.planning', 'numba', 'scipy'))])"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"
