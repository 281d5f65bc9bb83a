"""The mission's map as the message that RViz draws."""

from __future__ import annotations

import math
from array import array

from nav_msgs.msg import OccupancyGrid

from aura_core.mission.maps import OccupancyMap


def map_to_ros(grid: OccupancyMap, frame: str) -> OccupancyGrid:
    """The map at height 0, under the routes, the tasks and the robots."""
    message = OccupancyGrid(data=array("b", grid.cells.tobytes()))
    message.header.frame_id = frame
    message.info.resolution = float(grid.resolution)
    message.info.height, message.info.width = grid.cells.shape
    origin, (x, y, yaw) = message.info.origin, grid.origin
    origin.position.x, origin.position.y = float(x), float(y)
    origin.orientation.z, origin.orientation.w = math.sin(yaw / 2), math.cos(yaw / 2)
    return message
