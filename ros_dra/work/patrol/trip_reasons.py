"""Tell the rendezvous which robots are worth a trip, and how soon."""

import math
from collections import deque
from typing import NamedTuple

import numpy as np

from ros_dra.territory.borders import Borders
from ros_dra.work.patrol.rendezvous import LATER, SOON
from ros_dra.work.work import Work


class Tolerances(NamedTuple):
    """The first four are parts of a territory's size, or of a lap time."""

    dead_band: float
    """Borders rest while each territory is this near its share."""
    uneven: float
    """Laps that differ by this are worth a rendezvous, if the robots do not meet by themselves."""
    urgent: float
    """A difference of this is worth leaving the tour for at once."""
    unaccepted: float
    """So is a gift of more than this that has not been accepted."""
    slight_wait: float
    """The laps that a smaller border move, or its acceptance, waits for a meeting by chance."""


POINT = Tolerances(dead_band=0.0, uneven=0.004, urgent=0.01, unaccepted=0.0, slight_wait=SOON)
# A border move changes a body's corners, and so its lap, by a per cent or two. So it does
# among zones.
BODY = Tolerances(dead_band=0.025, uneven=0.025, urgent=0.08, unaccepted=0.08, slight_wait=LATER)

_SETTLING_STEPS = 6  # an exchange that still moved the gradient this lately was cut short


class TripReasons:
    """Call ``follow`` at each step."""

    def __init__(self, work: Work) -> None:
        self.tolerances = BODY if work.body or work.floor.priorities is not None else POINT
        self._view = work.view
        self._handover = work.handover
        self._gradients: deque[float] = deque([0.0], maxlen=_SETTLING_STEPS)
        self._urgent_since: dict[int, float] = {}
        self._gradient_when_met: dict[int, float] = {}

    def follow(self, gradient: float) -> None:
        """Note the gradient at each meeting."""
        self._gradients.append(gradient)
        for peer, contact in self._view.contacts.items():
            if contact.mutual and not contact.age:
                self._gradient_when_met[peer] = self._gradients[0]

    def urgent(self, borders: Borders) -> set[int]:
        """The robots to leave the tour for at once."""
        handover, tolerances, team = self._handover, self.tolerances, self._view.membership.members
        sizes = handover.swept.sizes
        size = sizes[self._view.robot]
        urgent = {k for k, cells in borders.misplaced.items() if cells > tolerances.urgent * size}
        now, own = self._view.now, team[self._view.robot]
        self._urgent_since = {k: self._urgent_since.get(k, now) for k in urgent}
        # A trip costs the slower of two robots far more, so it gives the other time to come.
        urgent = {
            k
            for k, since in self._urgent_since.items()
            if k not in team or own.share >= team[k].share or now > since + SOON * own.lap
        }
        urgent |= borders.neighbours - team.keys()
        if handover.territory.lengths.sum() - size > tolerances.unaccepted * size:
            urgent |= handover.unaccepted()
        if not team[self._view.robot].max_cells or not size:
            # A robot with no cells has no neighbours, but may have a record or share to pass on.
            urgent |= set(np.flatnonzero(sizes).tolist())
        return urgent - borders.apart

    def uneven(self, borders: Borders) -> dict[int, float]:
        """Those with whom there is something to settle, and the laps for which that can wait."""
        tolerances, present = self.tolerances, borders.neighbours - self._handover.absent
        unsettled = {*borders.misplaced, *self._handover.unaccepted()}
        uneven = dict.fromkeys(unsettled, tolerances.slight_wait)
        for peer in self._view.membership.members.keys() & present:
            if self._is_uneven(peer, tolerances.urgent):
                uneven[peer] = SOON
            elif self._is_uneven(peer, tolerances.uneven):
                uneven.setdefault(peer, LATER)
        left_out = borders.apart | self._view.roster.unable_to_save
        return {k: laps for k, laps in uneven.items() if k not in left_out}

    def _is_uneven(self, peer: int, tolerance: float) -> bool:
        """Whether the two laps differ, and this robot's gradient has moved since they last met.

        With limits or costs of their own, laps differ at the optimum too, so both must hold.
        """
        before, team = self._gradient_when_met.get(peer, math.inf), self._view.membership.members
        return not (
            math.isclose(team[peer].lap, team[self._view.robot].lap, rel_tol=tolerance)
            or math.isclose(before, self._gradients[-1], rel_tol=tolerance / 2)
        )
