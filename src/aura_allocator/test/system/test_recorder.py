import json
import re

from aura_msgs import msg, srv
from aura_ros import topics

MISSION = """
robots: [{id: scout, capabilities: [search], position: [0, 0], speed: 5}]
tasks: [{id: first, position: [10, 0], requires: search, value: 100, duration: 5}]
"""


def story(replay):
    return json.loads(re.search(r'"application/json">(.*)</script>', replay.read_text())[1])


def ends(replay):
    return {task["id"]: task["states"][-1][1] for task in story(replay)["tasks"]}


def test_the_replay_and_report_follow_work_added_after_the_end(processes, probe, tmp_path):
    replay, report = tmp_path / "run.html", tmp_path / "run.json"
    demo = processes.demo(
        mission=processes.write("mission.yaml", MISSION),
        planner="greedy",
        replay=replay,
        report=report,
        exit_when_done="false",
    )

    def add(task_id, capability, duration=5.0):
        task = msg.Task(id=task_id, capability=capability, value=100.0, duration=duration)
        assert probe.call(srv.SubmitTask, topics.ADD_TASK, task=task).accepted

    demo.wait_for("Report: ")
    assert f"Replay: {replay}" in demo.output
    assert ends(replay) == {"first": "done"}

    add("fire", "water")  # No robot can take it, so the mission ends again at once.
    demo.wait_for("Report: ", count=2)
    assert ends(replay) == {"first": "done", "fire": "missed"}
    assert json.loads(report.read_text())["value_loss_percent"] == 50

    add("endless", "search", duration=1e6)
    probe.wait_until(lambda: probe.task("endless").progress > 20, "work on the added task")
    demo.press_ctrl_c()
    assert demo.wait() == 0
    assert f"Replay of the run so far: {replay}" in demo.output
    assert ends(replay) == {"first": "done", "fire": "pending", "endless": "active"}
    assert not story(replay)["closed"]
