"""The exchange in which a robot that is ahead takes work from one that is behind.

The helper names the other in its heartbeats. The other writes the gift into the ownership map, or
does nothing. Nothing is lost if either stops halfway.
"""

import math
from collections.abc import Mapping

from ros_dra.territory.summary import NOBODY
from ros_dra.work.job.work_stealing import LEAST_GAIN

# In seconds.
_ASK_FOR = 3.0
_ASK_AGAIN = 15.0
_ANSWER_AGAIN = 4.0
_BEHIND = 1.06


class Helping:
    """Both sides of it, for one robot."""

    def __init__(self) -> None:
        self.asking = NOBODY
        self._asked_at: dict[int, float] = {}
        self._answered_at: dict[int, float] = {}

    def ask(self, now: float, own: float, others: Mapping[int, float]) -> None:
        """Choose whom to ask, from the seconds that this robot and those in range have left."""
        behind = {k: s for k, s in others.items() if s > _BEHIND * own + 3 * LEAST_GAIN}
        if self.asking not in behind or now > self._asked_at[self.asking] + _ASK_FOR:
            due = (k for k in behind if now > self._asked_at.get(k, -math.inf) + _ASK_AGAIN)
            self.asking = max(due, key=behind.__getitem__, default=NOBODY)
            self._asked_at[self.asking] = now

    def answer(self, now: float, helpers: Mapping[int, float]) -> int:
        """Of the robots that ask this one, and the seconds that they have left, the next."""
        due = (k for k in helpers if now > self._answered_at.get(k, -math.inf) + _ANSWER_AGAIN)
        helper = min(due, key=helpers.__getitem__, default=NOBODY)
        self._answered_at[helper] = now
        return helper
