"""Who decides where the robot drives, and in what order.

At each step the first behaviour in the list that wants the wheel gets it. Its reason is published.
A trip wants the wheel once the work has chosen it, in its ``trade``.
Below the arbiter, ``navigation`` turns its choice into a route, round obstacles and past other
robots, and the follower stops the base for a stale pose or for something in its way.
"""

from ros_dra.charging.schedule import Phase
from ros_dra.robot.shift import PAUSED, Shift
from ros_dra.team.duplicate_name import DuplicateName
from ros_dra.work.calls import Calls
from ros_dra.work.intent import Behaviour, Hold, Intent, Situation, Sweep, When
from ros_dra.work.job.job import Job
from ros_dra.work.patrol.patrol import Patrol
from ros_dra.work.right_of_way import RightOfWay


def behaviours(
    name: DuplicateName, shift: Shift, right_of_way: RightOfWay, calls: Calls, work: Patrol | Job
) -> list[Behaviour]:
    """All that can take the wheel, the most urgent first. The last always wants it."""
    before_any_work = [
        When(lambda s: name.must_stand_by(s.now), Hold("another computer has its name")),
        When(lambda _: shift.phase == Phase.CHARGING, Hold("charging")),
        When(lambda _: shift.paused, Hold(PAUSED)),
        When(lambda _: shift.is_docking, Hold("docking")),
        When(lambda s: s.position is None, Hold("no pose")),
        When(lambda s: not s.battery, Hold("flat battery")),
        right_of_way,  # to let another robot pass
        shift,  # to a charger, or to its queue, or out of its way
        When(lambda _: shift.has_left, Sweep("left the team")),  # it has no tour, and stands
        calls,  # to a place that an operator has named
    ]
    if isinstance(work, Job):
        return [
            *before_any_work,
            When(lambda s: work.has_cells_left or s.cell is None, Sweep()),
            work.last_look,  # at cells that seemed to be blocked
            work.errands,  # to help a robot that is behind, or to check on one that is late
            work.homing,
        ]
    return [
        *before_any_work,
        work.rounds,  # to a checkpoint
        work.stay_by_partner,  # until a hand-over is done
        work.rendezvous,  # to find a neighbour
        When(lambda _: work.tour.is_catching_up, Sweep("catching up")),  # oldest first
        When(lambda _: True, Sweep()),
    ]


class Arbiter:
    """Call ``choose`` once in each period."""

    def __init__(self, order: list[Behaviour]) -> None:
        self._order = order
        self._at_the_wheel: Behaviour | None = None

    def choose(self, situation: Situation) -> Intent:
        """Give the wheel to the first that wants it, and tell the one that has lost it."""
        first = next(each for each in self._order if each.wants_wheel(situation))
        if situation.position and situation.cell is not None:  # a gap in its poses ends no trip
            if self._at_the_wheel and self._at_the_wheel is not first:
                self._at_the_wheel.interrupted()
            self._at_the_wheel = first
        return first.steer(situation)
