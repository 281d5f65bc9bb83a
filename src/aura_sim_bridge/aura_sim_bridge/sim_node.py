"""The 2D simulator as a node."""

from __future__ import annotations

from aura_ros.lifetime import run_node
from aura_ros.parameters import declare, declare_positive
from aura_sim_bridge.world_node import LONGEST_SILENCE, TICK_RATE, WorldNode

_LONGEST_STEP_IN_A_STALL = 1.0
"""So that a monitor confirms a need on time."""

_MOST_MADE_UP = 0.5
"""Mission seconds that one step may make up for after a late tick."""

_SETTLE_TIME = 0.05
"""Real seconds that the allocator needs at least to hear of something."""


class SimNode(WorldNode):
    """Runs the World against the real clock.

    Parameters, beside those of WorldNode: `time_scale`, `slow_for_allocator`.
    """

    def __init__(self) -> None:
        super().__init__(kinematic=True)
        self._owed = 0.0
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

    def _describe_clock(self) -> str:
        return f"The clock runs at {self._time_scale:g}x."

    def _advance(self, wall: float, elapsed: float) -> None:
        world = self._world
        if self._started and not world.requests:
            speed = self._speed(wall)
            step = min(self._owed + elapsed * speed, max(2 / TICK_RATE * speed, _MOST_MADE_UP))
            longest = _LONGEST_STEP_IN_A_STALL if world.stalled_robots() else LONGEST_SILENCE
            target = world.now + min(step, longest)
            world.advance(target)
            # A step ends early at a happening. In real time, the rest must not be lost.
            self._owed = target - world.now if speed <= 1 else 0.0

    def _speed(self, wall: float) -> float:
        happened_wall, happened_time = self._happened
        calm = wall - happened_wall > _SETTLE_TIME and self._allocator.has_caught_up(happened_time)
        return self._time_scale if calm or not self._slows else min(self._time_scale, 1.0)


def main() -> None:
    """The `sim_bridge` executable."""
    run_node(SimNode)
