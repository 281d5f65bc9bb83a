"""The truth at each task's site: which needs are real, and what is in the way."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

from aura_core.mission.model import TIME_TOLERANCE, Need, Task
from aura_core.mission.truth import Truth


@dataclass
class _Obstacle:
    after: float
    effort_left: float  # Seconds of trying until the robot gets past by itself.


@dataclass
class Site:
    """One task's hidden state. Positions in the work are seconds of progress."""

    task: Task | None = None
    hidden: dict[int, bool] = field(default_factory=dict)
    """For each need that has not shown yet, by index, whether it is real."""
    obstacles: list[_Obstacle] = field(default_factory=list)

    @classmethod
    def of(cls, task: Task, truth: Truth) -> Site:
        """The site before anyone has been there."""
        real = truth.real_needs(task)
        hidden = {index: index in real for index in range(len(task.may_need))}
        obstacles = [
            _Obstacle(o.after, o.recovers_after) for o in truth.obstructions if o.task == task.id
        ]
        return cls(task, hidden, sorted(obstacles, key=lambda obstacle: obstacle.after))

    def reveal(self, progress: float) -> list[Need] | None:
        """The real needs among those that show at this progress. None if none shows."""
        needs = self.task.may_need if self.task else ()
        due = [i for i in self.hidden if needs[i].known_after <= progress + TIME_TOLERANCE]
        return [needs[index] for index in due if self.hidden.pop(index)] if due else None

    def is_obstructed(self, progress: float) -> bool:
        """Whether work at this progress gets nowhere."""
        return bool(self.obstacles) and self.obstacles[0].after <= progress + TIME_TOLERANCE

    def time_to_change(self, progress: float) -> float:
        """Seconds of work until a need shows, or an obstacle is met or overcome."""
        if self.is_obstructed(progress):
            return self.obstacles[0].effort_left
        needs = self.task.may_need if self.task else ()
        marks = [needs[index].known_after for index in self.hidden]
        marks += [obstacle.after for obstacle in self.obstacles]
        return min(marks, default=math.inf) - progress

    def work(self, progress: float, seconds: float) -> float:
        """The progress after working for `seconds`, which must not exceed `time_to_change`."""
        if not self.is_obstructed(progress):
            return progress + seconds
        self.obstacles[0].effort_left -= seconds
        if self.obstacles[0].effort_left <= TIME_TOLERANCE:
            self.obstacles.pop(0)
        return progress

    def help(self, need: int, progress: float) -> None:
        """A helper has met a need, and removed whatever was in the way at this progress."""
        self.hidden.pop(need, None)
        if self.is_obstructed(progress):
            self.obstacles.pop(0)

    def skip_to(self, progress: float) -> None:
        """Drop all that lay before this progress, for a mission that is taken up part-way."""
        self.obstacles = [o for o in self.obstacles if o.after >= progress - TIME_TOLERANCE]
