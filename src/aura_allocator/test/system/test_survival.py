"""Processes are killed and links are cut in the middle of a mission."""

import json
import os
import shutil
import subprocess
from contextlib import ExitStack

import pytest
from system_harness import wait_until

from aura_msgs import msg, srv
from aura_ros import topics

STALLING = """
robots:
  - {id: scout, capabilities: [search], position: [0, 0], speed: 5}
  - {id: dozer, capabilities: [debris], position: [0, 0], speed: 5}
tasks:
  - {id: first, position: [50, 0], requires: search, value: 100, duration: 20, deadline: 40}
  - id: house
    position: [200, 0]
    requires: search
    value: 400
    duration: 100
    deadline: 500
    may_need: [{capability: debris, probability: 0, known_after: 0, duration: 20}]
simulation:
  obstructions: [{task: house, after: 10}]
"""

TWO_SCOUTS = """
robots:
  - {id: near, capabilities: [search], position: [0, 0], speed: 10}
  - {id: far, capabilities: [search], position: [-300, 0], speed: %s}
tasks:
  - {id: house, position: [1, 0], requires: search, value: 400, duration: 5}
"""


def test_the_demo_survives_a_killed_allocator_and_a_killed_monitor(processes, probe):
    report, state = processes.folder / "report.json", processes.folder / "state"
    mission = processes.write("mission.yaml", STALLING)
    demo = processes.demo(mission=mission, report=report, state_dir=state, time_scale=60)
    demo.wait_for("scout finished first")
    added = msg.Task(id="added", capability="debris", value=50.0, duration=5.0)
    assert probe.call(srv.SubmitTask, topics.ADD_TASK, task=added).accepted
    demo.kill_child("__node:=allocator")
    demo.wait_for("little or no progress")
    demo.kill_child("__ns:=/scout")

    assert demo.wait() == 0
    tasks = json.loads(report.read_text())["tasks"]
    assert {id_: task["state"] for id_, task in tasks.items()} == dict.fromkeys(
        ["first", "house", "added"], "done"
    )
    assert tasks["first"]["finished_at"] == pytest.approx(30)
    assert demo.output.count("scout finished first") == 1
    assert demo.output.count("starting it again") == 2
    assert "Resuming from" in demo.output

    other = processes.demo(mission=processes.write("other.yaml", TWO_SCOUTS % 1), state_dir=state)
    assert other.wait() == 2
    assert "is of another mission" in other.output
    assert "Traceback" not in demo.output + other.output


def test_a_killed_robots_task_goes_to_another_on_the_same_timeline(processes, probe):
    mission = processes.write("mission.yaml", TWO_SCOUTS % 100)
    parameters = {"mission": mission, "lost_after": 2, "state_dir": processes.folder / "state"}
    near, _ = processes.robot(mission, "near"), processes.robot(mission, "far")
    near.wait_for("idle")
    allocator = processes.node("aura_allocator", "allocator", **parameters)
    near.wait_for("working house")
    near.popen.kill()
    probe.wait_until(lambda: probe.task("house").robot == "far", "the task to move")
    probe.wait_until(lambda: probe.robot("near").link == msg.RobotState.LOST, "its loss")

    before = probe.fleet
    allocator.popen.kill()
    allocator.wait()
    processes.node("aura_allocator", "allocator", **parameters)
    processes.robot(mission, "near")
    probe.wait_until(lambda: probe.fleet.session != before.session, "the new allocator")
    probe.wait_until(lambda: probe.task("house").state == msg.TaskState.DONE, "the task")
    probe.wait_until(lambda: probe.robot("near").link == msg.RobotState.CONNECTED, "its return")
    assert probe.fleet.mission_start == before.mission_start
    assert probe.latest[topics.TASKS].done == 1


def ip(*words):
    subprocess.run(["ip", *words], check=True, capture_output=True)


@pytest.fixture
def hosts():
    """Three network namespaces on a bridge in a fourth, with no way out."""
    if not shutil.which("ip"):
        pytest.skip("iproute2 is not installed")
    names = {host: f"aura{os.getpid()}{host}" for host in ("switch", "base", "near", "far")}
    switch = names["switch"]
    with ExitStack() as stack:
        try:
            for name in names.values():
                ip("netns", "add", name)
                stack.callback(ip, "netns", "delete", name)
            ip("-n", switch, "link", "add", "lan", "up", "type", "bridge", "mcast_snooping", "0")
        except subprocess.CalledProcessError as error:
            pytest.skip(f"no right to make network namespaces: {error.stderr.decode().strip()}")
        for number, host in enumerate(("base", "near", "far"), start=1):
            name = names[host]
            ip("-n", switch, "link", "add", host, "type", "veth", "peer", "eth0", "netns", name)
            ip("-n", switch, "link", "set", host, "master", "lan", "up")
            ip("-n", name, "address", "add", f"10.77.0.{number}/24", "dev", "eth0")
            ip("-n", name, "link", "set", "eth0", "up")
            ip("-n", name, "link", "set", "lo", "up")
            ip("-n", name, "route", "add", "224.0.0.0/4", "dev", "eth0")
        yield names


def test_a_cut_link_heals_and_what_was_finished_counts_once(hosts, processes):
    # Shared memory would carry messages past the cut.
    processes.environment |= {
        "ROS_AUTOMATIC_DISCOVERY_RANGE": "SUBNET",
        "FASTDDS_BUILTIN_TRANSPORTS": "UDPv4",
    }
    on = {host: ("ip", "netns", "exec", name) for host, name in hosts.items()}
    mission = processes.write("mission.yaml", TWO_SCOUTS % 1)
    near, far = (processes.robot(mission, host, on[host]) for host in ("near", "far"))
    base = processes.node(
        "aura_allocator", "allocator", prefix=on["base"], mission=mission, lost_after=2
    )
    near.wait_for("working house")

    ip("-n", hosts["switch"], "link", "set", "near", "nomaster")
    base.wait_for("near is lost")
    far.wait_for("driving house")
    wait_until(lambda: near.output.split()[-1] == "idle", "the work to end out of contact")
    assert "finished house" not in base.output

    ip("-n", hosts["switch"], "link", "set", "near", "master", "lan")
    base.wait_for("near is back")
    wait_until(lambda: far.output.split()[-1] == "idle", "the other robot to be called off")
    status = json.loads(processes.fleet_command("status", "--json", prefix=on["base"]).stdout)
    assert (status["tasks"]["house"]["state"], status["tasks"]["house"]["robot"]) == (
        "done",
        "near",
    )
    assert base.output.count("finished house") == 1
