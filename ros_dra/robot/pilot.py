"""One step of driving, for one piece of work: it asks each behaviour, and obeys the arbiter."""

from ros_dra.charging.schedule import Phase
from ros_dra.motion.range_scan import Scan
from ros_dra.robot.arbiter import Arbiter, behaviours
from ros_dra.robot.shift import Shift
from ros_dra.team.duplicate_name import DuplicateName
from ros_dra.work.calls import Calls
from ros_dra.work.intent import GoTo, Situation
from ros_dra.work.job.job import Job
from ros_dra.work.patrol.patrol import Patrol
from ros_dra.work.right_of_way import RightOfWay


class Pilot:
    """A robot gets a new one with each change of work."""

    def __init__(self, name: DuplicateName, shift: Shift, work: Patrol | Job) -> None:
        self.right_of_way = RightOfWay(work)
        self._calls = Calls(work)
        self._arbiter = Arbiter(behaviours(name, shift, self.right_of_way, self._calls, work))
        self._shift = shift
        self._work = work
        self._goal: int | None = None  # where it last wanted to go, of its own accord

    def step(self, situation: Situation, scan: Scan | None) -> None:
        """Bring the route up to date."""
        work, shift = self._work, self._shift
        work.prepare(situation)
        is_free = shift.is_free and situation.battery > 0
        self._calls.step(situation, is_free, is_docked=shift.phase == Phase.CHARGING)
        shift.step(situation, work, is_called := self._calls.wants_wheel(situation))
        self.right_of_way.step(situation, self._goal, shift.phase == Phase.DRIVING, is_called)
        work.drive(situation, intent := self._arbiter.choose(situation), scan)
        if not self.right_of_way.wants_wheel(situation):
            self._goal = intent.cell if isinstance(intent, GoTo) else None
