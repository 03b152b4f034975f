"""What a behaviour can ask of the wheels. ``robot.arbiter`` chooses among the behaviours."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import NamedTuple

from ros_dra.arrays import Point


class Hold(NamedTuple):
    """Stand still, with no route."""

    why: str


class GoTo(NamedTuple):
    """Drive to a cell, and stop there."""

    cell: int
    why: str
    then: tuple[Point, ...] = ()
    """Or go on from its waypoint through these, and stop at the last."""
    hurries: bool = False
    """With such points: drop the present route at once, and cut corners."""


class Sweep(NamedTuple):
    """Drive on along the tour."""

    why: str = "sweeping"


Intent = Hold | GoTo | Sweep


class Situation(NamedTuple):
    """What a robot knows of itself at one step."""

    now: float
    position: Point | None
    """None if it has no pose."""
    cell: int | None
    """Where its route ends. None if it has no route."""
    speed: float
    battery: float

    @property
    def here(self) -> int:
        """Its cell, for a behaviour that steers only while there is one."""
        assert self.cell is not None
        return self.cell


class Behaviour(ABC):
    """One reason to take the wheel."""

    @abstractmethod
    def wants_wheel(self, situation: Situation) -> bool:
        """A question: it changes nothing."""

    @abstractmethod
    def steer(self, situation: Situation) -> Intent:
        """Take the wheel for this step."""

    def interrupted(self) -> None:  # noqa: B027 (most keep nothing)
        """It had the wheel at the last step, and another has it now."""


class When(Behaviour):
    """Asks for the same thing whenever a condition holds."""

    def __init__(self, condition: Callable[[Situation], bool], intent: Intent) -> None:
        self._condition = condition
        self._intent = intent

    def wants_wheel(self, situation: Situation) -> bool:
        return self._condition(situation)

    def steer(self, situation: Situation) -> Intent:
        return self._intent
