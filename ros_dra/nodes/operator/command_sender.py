"""Repeat an operator's command until the team shows its effect."""

import math
import time
from contextlib import suppress

from ros_dra.allocation.costs import Limits
from ros_dra.errors import InputError, RunError
from ros_dra.nodes.operator.team_listener import TeamListener
from ros_dra.robot.robot import Robot
from ros_dra.storage.journal import MemoryJournal
from ros_dra.team.capabilities import MAX_AMOUNT, Capabilities, cost_text, parse_cost
from ros_dra.team.member_status import Status
from ros_dra.team.packets import Command, MemberRecord, Terms
from ros_dra.team.team_config import TeamConfig

_SETTINGS = ("speed", "min", "max", "cost")
_SURELY_SILENT = 3.0  # seconds for which a robot must be unheard before it is retired
_EFFECTS = {
    "retire": "is retired. The others take up its part as they learn of it.",
    "leave": "is leaving. Switch it off when 'ros-dra status' shows it as left, once a member has "
    "taken over.",
    "join": "is a member.",
}


class CommandSender:
    """Raises InputError for a value that the robot would refuse."""

    def __init__(self, team: TeamConfig, robot: int, verb: str, value: float | str) -> None:
        self._team = team
        self._robot = robot
        self._name = team.names[robot]
        self._verb = verb
        self._terms = Terms(parse_cost(value)) if isinstance(value, str) else None
        self._value = 0.0 if isinstance(value, str) else value
        self._dry_run(Limits(0.0 if team.floor else -math.inf))

    def give(self, listener: TeamListener, timeout: float) -> str:
        """Return what has come about. Raises RunError if that is not seen in time."""
        deadline = time.monotonic() + timeout
        retiring = self._verb == "retire"
        if not listener.listen(timeout, lambda: self._can_be_sent(listener)):
            raise RunError(self._unheard(listener))
        if retiring and listener.listen(_SURELY_SILENT, lambda: self._is_working(listener)):
            raise InputError(f"{self._name} is running, and would rejoin. Tell it to leave.")
        with suppress(KeyError):
            values = listener.reports[self._robot].values
            self._dry_run(Limits(_number(values["min"]), _number(values["max"])))
        if self._terms and "cost" not in listener.reports[self._robot].values:
            raise RunError(f"{self._name} has an older release, which takes no cost. Upgrade it.")
        first = self._latest(listener)
        while not self._has_worked(listener, first):
            if time.monotonic() > deadline + _SURELY_SILENT * retiring:
                raise RunError(f"The command was sent, but {self._name} shows no effect yet.")
            latest = self._latest(listener)
            whom = self._robot, latest.incarnation, latest.serial
            listener.send(Command(self._verb, *whom, self._value, terms=self._terms))
            # Long enough for the effect to show, since a needless repeat is counted as a replay.
            listener.listen(1 + 2 * self._team.period, lambda: self._has_worked(listener, first))
        if self._terms:
            return f"{self._name} has the cost {listener.reports[self._robot].values['cost']}."
        unlimited = self._verb == "max" and self._value >= MAX_AMOUNT
        setting = "has no max." if unlimited else f"has {self._verb} {self._value:g}."
        return f"{self._name} {_EFFECTS.get(self._verb, setting)}"

    def _dry_run(self, limits: Limits) -> None:
        if self._verb not in (*_EFFECTS, "cost") and limits.low <= limits.high:
            robot = Robot(self._team, self._robot, Capabilities(1.0, limits), MemoryJournal(), 0)
            robot.adjust(self._verb, self._value)

    def _latest(self, listener: TeamListener) -> MemberRecord:
        return listener.records.get(self._robot, MemberRecord(self._robot, 0, Status.MEMBER))

    def _is_working(self, listener: TeamListener) -> bool:
        heartbeat = listener.heartbeats.get(self._robot)
        return heartbeat is not None and heartbeat.news[0].status == Status.MEMBER

    def _can_be_sent(self, listener: TeamListener) -> bool:
        """Any robot accepts ``retire``. Other commands must reach the robot itself."""
        if self._verb == "retire":
            return bool(listener.heartbeats)
        reported = self._verb not in _SETTINGS or self._robot in listener.reports
        return self._robot in listener.heartbeats and reported

    def _has_worked(self, listener: TeamListener, first: MemberRecord) -> bool:
        latest = self._latest(listener)
        if self._terms and self._terms.cost:
            return listener.reports[self._robot].values.get("cost") == cost_text(self._terms.cost)
        if self._verb in _SETTINGS:
            return _number(listener.reports[self._robot].values.get(self._verb)) == self._value
        return {
            "retire": latest.status == Status.RETIRED or latest.incarnation > first.incarnation > 0,
            "leave": latest.status >= Status.LEAVING,
            "join": latest.status == Status.MEMBER,
            "extra_demand": latest.extra == round(self._value / self._team.quantum),
        }[self._verb]

    def _unheard(self, listener: TeamListener) -> str:
        for robot, what in listener.mismatched.items():
            if robot == self._robot or self._verb == "retire":
                return f"{self._team.names[robot]} has {what}. Nothing was sent."
        who = "No robot is" if self._verb == "retire" else f"{self._name} is not"
        return f"{who} heard from here, so nothing was sent. Come nearer, or try 'ros-dra doctor'."


def _number(text: str | None) -> float:
    try:
        return float(text or "")
    except ValueError:
        return math.nan
