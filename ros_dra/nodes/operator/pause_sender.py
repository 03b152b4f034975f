"""Give a pause or a resume to every robot in range, until each shows that it knows."""

import time

from ros_dra.errors import InputError, RunError
from ros_dra.nodes.operator.team_listener import TeamListener
from ros_dra.team.packets import TEAM, Command
from ros_dra.team.team_config import TeamConfig


class PauseSender:
    """``robot`` may be TEAM. Robots that are out of range learn of it from the others."""

    def __init__(self, team: TeamConfig, robot: int, verb: str) -> None:
        if team.floor is None:
            raise InputError("only a patrol can be paused, and this scenario has no map.")
        self._team = team
        self._robot = robot
        self._verb = verb
        self._told: set[int] = set()

    def give(self, listener: TeamListener, timeout: float) -> str:
        """Return what has come about. Raises RunError if that is not seen in time."""
        deadline, names = time.monotonic() + timeout, self._team.names
        listener.await_robot(timeout)
        while unsure := self._unsure(listener):
            if time.monotonic() > deadline and self._told.issuperset(unsure):
                listed = ", ".join(names[k] for k in unsure)
                raise RunError(
                    f"The command was sent, but not confirmed by {listed}."
                    " A robot with an older release of ros_dra must be upgraded to take it."
                )
            for robot in unsure:
                header = listener.heartbeats[robot].header
                listener.send(Command(self._verb, *header[:3], self._robot))
                listener.listen(0.05)  # a subscription keeps only the last few
            self._told.update(unsure)
            listener.listen(2 + 2 * self._team.period)  # which also finds more robots
        return self._effect(listener)

    def _unsure(self, listener: TeamListener) -> list[int]:
        wanted = self._verb == "pause"
        return [
            robot
            for robot in sorted(listener.heartbeats)
            if robot not in self._told
            or (known := listener.pauses.get(robot)) is None
            or known.holds_for(robot if self._robot == TEAM else self._robot) != wanted
        ]

    def _effect(self, listener: TeamListener) -> str:
        names, whole = self._team.names, self._robot == TEAM
        meant = set(self._team.regulars) if whole else {self._robot}
        state = "is paused" if self._verb == "pause" else "has resumed"
        text = f"{'The team' if whole else names[self._robot]} {state}"
        if unheard := sorted(meant - listener.heartbeats.keys()):
            listed = ", ".join(names[k] for k in unheard)
            return f"{text}, as the robots in range know. Not heard, and so not yet told: {listed}."
        return f"{text}."
