"""Drive to an exact place, and stay there for a while."""

import math

import numpy as np

from ros_dra.arrays import Point
from ros_dra.floor.places import Place
from ros_dra.motion.route import NEAR_ENOUGH
from ros_dra.motion.stall import AT_REST, STILL, STUCK
from ros_dra.territory.connectivity import reachable
from ros_dra.work.intent import GoTo, Hold, Intent, Situation
from ros_dra.work.trip import distances
from ros_dra.work.work import Work

_CREEPING = 0.05  # metres in a second
_LATE = 3.0  # times the way at full speed
_CUT_OFF = 20.0  # seconds for which it waits for a blocked way to open


class Stop:
    """``seconds`` is how long the way there should take. Only the time at the wheel counts."""

    def __init__(
        self,
        work: Work,
        place: Place,
        seconds: float,
        dwell: float,
        reasons: tuple[str, str],
        hurries: bool = False,
    ) -> None:
        self.has_arrived = False
        self.stayed = 0.0
        self._work = work
        self._place = place
        self._dwell = dwell
        self._hurries = hurries
        self._reasons = reasons
        self._patience, self._cut_off_for = STUCK + _LATE * seconds, 0.0
        self._position: Point = (math.inf, math.inf)

    @property
    def is_over(self) -> bool:
        """Whether it has stayed for long enough."""
        return self.has_arrived and self.stayed > self._dwell

    @property
    def has_failed(self) -> bool:
        """Whether it has given up on getting there."""
        return self._patience < 0 or self._cut_off_for > _CUT_OFF

    def steer(self, situation: Situation) -> Intent:
        """For one step."""
        work, period, (going, there) = self._work, self._work.view.team.period, self._reasons
        assert situation.position
        moved, self._position = math.dist(situation.position, self._position), situation.position
        if self.has_arrived:
            self.stayed += period
        else:
            left, is_at_rest = work.navigator.metres_to_stop, work.navigator.stall.seconds > AT_REST
            is_near = math.dist(situation.position, self._place.points[-1]) <= NEAR_ENOUGH
            self.has_arrived = is_near and (
                (left < STILL and moved < _CREEPING * period) or (left < NEAR_ENOUGH and is_at_rest)
            )
            self._patience -= period
        if self.has_arrived:
            return Hold(there)
        if self._place.cell not in work.ways.unreachable:
            return GoTo(self._place.cell, going, self._place.points, self._hurries)
        # What it remembers as blocking the place may have gone, so it looks from nearby.
        floor = work.ways.whole_floor
        open_to_it = reachable(np.arange(len(floor)), work.ways.unreachable)
        nearest = (
            int(open_to_it[distances(floor, self._place.cell, open_to_it).argmin()])
            if len(open_to_it)
            else self._place.cell
        )
        self._cut_off_for += period * (work.navigator.head == nearest)
        return GoTo(nearest, going)
