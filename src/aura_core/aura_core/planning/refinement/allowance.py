"""What a solve may spend, and how that is shared out."""

from __future__ import annotations

import math
from collections.abc import Callable

from aura_core.planning.plan import SolveOptions

_BURST = 0.003  # Seconds in a kernel between two looks at the clock.


class Allowance:
    """Seconds, or moves if `options.iterations` is given. Times here are in that unit.

    Work is planned in moves, so that it is the same on any machine. Only once some of it does
    not fit is the allowance `binding`: from then on each piece fills its share of what is left.
    """

    def __init__(self, options: SolveOptions, clock: Callable[[], float]) -> None:
        self.timed = options.iterations is None
        self.binding = False
        self._clock, self._start = clock, clock()
        self._limit = options.budget if options.iterations is None else options.iterations
        self._moves = 0
        self._bursts: dict[object, int] = {}

    def used(self) -> float:
        """How much has been spent."""
        return self._clock() - self._start if self.timed else self._moves

    def after(self, share: float) -> float:
        """The value of `used` once that share of what remains has been spent."""
        used = self.used()
        return used + share * (self._limit - used)

    def overdue(self, end: float) -> bool:
        """Whether work that is not counted in moves must stop, because the time is past `end`."""
        late = self.timed and self.used() >= end
        self.binding |= late
        return late

    def spend(self, work: Callable[[int], None], kind: object, moves: int, end: float) -> None:
        """Have `work` make `moves` moves, or as many as fit before `end` if that is binding.

        Moves of one `kind` take about the same time.
        """
        while (before := self.used()) < end:
            if moves <= 0 and not self.binding:
                return
            burst = self._bursts.get(kind, 1)
            count = burst if self.timed else min(math.ceil(end - before), 10_000)
            count = count if self.binding else min(count, moves)
            work(count)
            self._moves, moves = self._moves + count, moves - count
            took, aim = self.used() - before, min(_BURST, self._limit / 200)
            if took > aim or count == burst:
                self._bursts[kind] = max(int(count * min(aim / max(took, 1e-9), 4)), 1)
        self.binding |= moves > 0
