"""Keep a robot in radio range of the other robot of a hand-over, until it is done."""

import math

from ros_dra.floor.cell_graph import Floor
from ros_dra.team.team_config import TeamConfig
from ros_dra.territory.handover import NOBODY, Handover
from ros_dra.work.intent import Behaviour, GoTo, Intent, Situation
from ros_dra.work.patrol.rendezvous import Rendezvous

_HANDOVER_STEPS = 10


class StayByPartner(Behaviour):
    """With enough radio range the patrol goes on during a hand-over, and this never steers."""

    def __init__(
        self, team: TeamConfig, floor: Floor, body: bool, handover: Handover, rendezvous: Rendezvous
    ) -> None:
        self._range = team.radio_range
        self._near = 0.6 * team.radio_range
        self._period = team.period
        self._waypoints = floor.waypoints
        self._has_body = body
        self._handover = handover
        self._rendezvous = rendezvous

    def wants_wheel(self, situation: Situation) -> bool:
        partner, step = self._handover.partner, situation.speed * self._period
        if (cells := self._cells(situation)) is None:
            return False
        # A body drives on through a chance hand-over. If that cuts it short, another follows.
        in_passing = (
            self._has_body
            and self._range > _HANDOVER_STEPS * step
            and not self._rendezvous.came_for(situation.now, partner)
        )
        drifting = self._apart(*cells) + 4 * step > self._near
        return drifting and not in_passing and self._rendezvous.may_leave_tour(situation.now)

    def steer(self, situation: Situation) -> Intent:
        cells = self._cells(situation)
        assert cells
        self._rendezvous.count_away(situation.now, self._period)
        return GoTo(cells[self._apart(*cells) > self._near], "moving a border")

    def _cells(self, situation: Situation) -> tuple[int, int] | None:
        """Its own and its partner's, if both are known."""
        partner = situation.contacts.get(self._handover.partner)
        if situation.cell is None or partner is None or partner.summary.cell == NOBODY:
            return None
        return situation.cell, partner.summary.cell

    def _apart(self, a: int, b: int) -> float:
        return math.dist(self._waypoints[a], self._waypoints[b])
