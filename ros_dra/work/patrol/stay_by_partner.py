"""Keep a robot in radio range of the other robot of a hand-over, until it is done."""

import math

from ros_dra.territory.summary import NOBODY
from ros_dra.work.intent import Behaviour, GoTo, Intent, Situation
from ros_dra.work.patrol.rendezvous import Rendezvous
from ros_dra.work.work import Work

_HANDOVER_STEPS = 10


class StayByPartner(Behaviour):
    """With enough radio range the patrol goes on during a hand-over, and this never steers."""

    def __init__(self, work: Work, rendezvous: Rendezvous) -> None:
        self._work = work
        self._rendezvous = rendezvous
        self._near = 0.6 * work.view.team.radio_range

    @property
    def is_talking(self) -> bool:
        """Whether it has only just found a robot that it was looking for."""
        view = self._work.view
        return view.now < self._rendezvous.found[1] + _HANDOVER_STEPS * view.team.period

    @property
    def _partner(self) -> int:
        return self._rendezvous.found[0] if self.is_talking else self._work.requesting

    def wants_wheel(self, situation: Situation) -> bool:
        work, team = self._work, self._work.view.team
        contact, step = work.view.contacts.get(self._partner), situation.speed * team.period
        if situation.cell is None or contact is None or contact.summary.cell == NOBODY:
            return False
        # A body drives on through a chance hand-over. If that cuts it short, another follows.
        if work.body and team.radio_range > _HANDOVER_STEPS * step and not self.is_talking:
            return False
        drifting = self._apart(situation.cell, contact.summary.cell) + 4 * step > self._near
        return drifting and self._rendezvous.may_leave_tour

    def steer(self, situation: Situation) -> Intent:
        view, here = self._work.view, situation.here
        there = view.contacts[self._partner].summary.cell
        self._rendezvous.count_away(view.team.period)
        return GoTo(there if self._apart(here, there) > self._near else here, "moving a border")

    def _apart(self, a: int, b: int) -> float:
        return math.dist(self._work.floor.waypoints[a], self._work.floor.waypoints[b])
