"""One simulated robot on the real clock, as a process that a test can kill or cut off.

usage: stand_in_robot.py MISSION ROBOT_ID
"""

import sys
import time
from dataclasses import replace

from rclpy.node import Node

from aura_core.mission.files import load_mission
from aura_core.simulation.world import World
from aura_msgs import msg
from aura_ros import topics
from aura_ros.conversions.protocol import assignment_from_ros, status_to_ros
from aura_ros.lifetime import clock_seconds, run_node, wall_timer


def make_node():
    mission, robot_id = load_mission(sys.argv[1]), sys.argv[2]
    robots = tuple(robot for robot in mission.robots if robot.id == robot_id)
    node = Node("stand_in", namespace=robot_id)
    world = World(replace(mission, robots=robots), session=time.time_ns())
    world.now = clock_seconds(node)
    statuses = node.create_publisher(msg.RobotStatus, topics.STATUS, topics.STREAM_QOS)
    doing = None

    def tick():
        nonlocal doing
        now = clock_seconds(node)
        while world.now < now:
            world.advance(now)
        (status,) = world.statuses()
        statuses.publish(status_to_ros(status, mission.frame))
        if doing != (doing := (status.activity.value, status.order.task if status.order else "")):
            print(*doing, flush=True)

    def follow(message):
        world.deliver(assignment_from_ros(message))

    node.create_subscription(msg.Assignment, topics.ASSIGNMENT, follow, topics.LATCHED_QOS)
    wall_timer(node, 10, tick)
    return node


if __name__ == "__main__":
    run_node(make_node)
