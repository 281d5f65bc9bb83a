"""The 2D simulator as a node. It stands in for every robot, and keeps the clock."""

from __future__ import annotations

import time

from rclpy.node import Node
from rosgraph_msgs.msg import Clock

from aura_core.mission.files import load_mission
from aura_core.mission.model import MissionError
from aura_core.simulation.world import World
from aura_ros import topics
from aura_ros.conversions.basics import time_to_ros
from aura_ros.lifetime import run_node, wall_timer
from aura_ros.parameters import declare, declare_positive
from aura_sim_bridge.allocator_watch import AllocatorWatch
from aura_sim_bridge.robot_ports import RobotPorts
from aura_sim_bridge.scripted_operator import ScriptedOperator

_TICK_RATE = 30.0
_LONGEST_STEP = 10.0
"""Mission seconds in one tick, and between two statuses, whatever the time scale."""

_LONGEST_STEP_IN_A_STALL = 1.0
"""So that a monitor confirms a need on time."""

_SETTLE_TIME = 0.05
"""Real seconds that the allocator needs at least to hear of something."""

_WAIT_NOTICE_PERIOD = 15.0


class SimNode(Node):
    """Runs the World against the real clock.

    Subscribes: `<robot>/assignment`, `aura/fleet`, `aura/tasks`.
    Publishes: `/clock`, `<robot>/status`, `<robot>/odom`.
    Calls: `aura/add_task` and `aura/cancel_task`, for the mission's timed events.
    Parameters: `mission`, `seed`, `time_scale`, `slow_for_allocator`, `status_rate`, `wait_for`.
    """

    def __init__(self) -> None:
        super().__init__("sim_bridge")
        path = declare(self, "mission", "", "The mission file.")
        seed = declare(self, "seed", -1, "Draws the needs. -1 is the mission file's seed.")
        self._time_scale = declare_positive(
            self, "time_scale", 25.0, "Mission seconds per real second."
        )
        self._slows = declare(
            self,
            "slow_for_allocator",
            True,
            "Run no faster than real time while the allocator has work to do, so that a solve "
            "costs the mission what it would on real robots.",
        )
        rate = declare_positive(self, "status_rate", 10.0, "Statuses per robot and real second.")
        wait_for = declare(
            self, "wait_for", "", "Nodes for which the clock holds, split by spaces."
        )
        if not path:
            raise MissionError("the simulator needs the parameter mission")
        mission = load_mission(path).with_seed(None if seed < 0 else seed)

        self._world = World(mission, session=time.time_ns())
        self._ports = RobotPorts(self, mission.frame, self._world.deliver)
        for robot in mission.all_robots:
            self._ports.open(robot.id)
        self._allocator = AllocatorWatch(self, self._world)
        self._operator = ScriptedOperator(self, self._world.requests)
        self._clock_publisher = self.create_publisher(Clock, topics.CLOCK, topics.DEFAULT_QOS)
        self._awaited = set(wait_for.split())
        self._started = False
        self._status_period = 1 / rate
        self._ticked_at = self._noticed_at = time.monotonic()
        self._happenings = 0
        self._happened = self._reported = (0.0, 0.0)  # In real time, and in mission time.
        wall_timer(self, _TICK_RATE, self._tick)

    def _tick(self) -> None:
        wall, world = time.monotonic(), self._world
        elapsed, self._ticked_at = wall - self._ticked_at, wall
        self._started = self._started or self._all_ready(wall)
        if not self._allocator.attached:
            return
        self._operator.poll()
        stalled = world.stalled_robots()
        if self._started and not world.requests:
            step = min(elapsed, 2 / _TICK_RATE) * self._speed(wall)
            world.advance(
                world.now + min(step, _LONGEST_STEP_IN_A_STALL if stalled else _LONGEST_STEP)
            )
        self._clock_publisher.publish(Clock(clock=time_to_ros(world.now)))

        happened = world.happenings != self._happenings
        if happened:
            self._happenings, self._happened = world.happenings, (wall, world.now)
        due = wall - self._reported[0] >= self._status_period - 0.5 / _TICK_RATE
        if happened or due or world.now - self._reported[1] >= _LONGEST_STEP:
            self._reported = (wall, world.now)
            self._report(list(world.bodies))
        else:
            self._report(stalled)

    def _report(self, robot_ids: list[str]) -> None:
        world = self._world
        # Robots with news go last, so that the allocator acts on everyone's present position.
        for robot_id in sorted(robot_ids, key=lambda id_: bool(world.bodies[id_].follower.unseen)):
            body = world.bodies[robot_id]
            if not body.failed:
                self._ports.open(robot_id)
                status = body.follower.status(world.now, body.position, body.heading)
                self._ports.publish(status, body.speed if body.path else 0.0)

    def _speed(self, wall: float) -> float:
        happened_wall, happened_time = self._happened
        calm = wall - happened_wall > _SETTLE_TIME and self._allocator.has_caught_up(happened_time)
        return self._time_scale if calm or not self._slows else min(self._time_scale, 1.0)

    def _all_ready(self, wall: float) -> bool:
        if self._awaited:
            names = self.get_node_names_and_namespaces()
            self._awaited -= {f"{space.rstrip('/')}/{name}" for name, space in names}
        planned = self._allocator.attached and self._allocator.has_caught_up(0.0)
        if planned and not self._awaited:
            self.get_logger().info(f"All nodes are ready. The clock runs at {self._time_scale:g}x.")
            return True
        if wall - self._noticed_at > _WAIT_NOTICE_PERIOD:
            self._noticed_at = wall
            awaited = ", ".join(sorted(self._awaited)) or "the allocator's first plan"
            self.get_logger().info(f"The clock holds for {awaited}.")
        return False


def main() -> None:
    """The `sim_bridge` executable."""
    run_node(SimNode)
