"""A run's events in words, and the speeds that they have left the robots asking for."""

from collections.abc import Sequence

from ros_dra.scenario.boxes import Box
from ros_dra.scenario.model import BOX_KEYS, UPDATE, Event, RobotSpec

Caption = tuple[float, str]
"""An event's time, and the event in words."""


class EventLog:
    """Give it each event in turn. Beyond ``most`` captions, the oldest go."""

    def __init__(self, robots: Sequence[RobotSpec], most: int | None = None) -> None:
        self.captions: list[Caption] = []
        self.count = 0
        """Of all the captions that there have been."""
        self._most = most
        self.asked_speeds = tuple(robot.within_body(robot.speed) for robot in robots)
        """What each robot would drive at if its wheels delivered."""
        self._robots = robots
        self._actual_speeds = [robot.actual_speed for robot in robots]

    def add(self, event: Event) -> None:
        """Take in the next event."""
        at, robot, key, value = event[:4]
        if event.order:
            self.note(at, f"the team is told to {value}")
            return
        if key == UPDATE:
            self.note(at, f"the team is given revision {value}")
            return
        if key in BOX_KEYS:
            left, bottom, right, top = Box.parse(str(value))
            place = f"{(left + right) / 2:.1f},{(bottom + top) / 2:.1f}"
            change = "is blocked" if key == "block" else "is clear again"
            self.note(at, f"the floor at {place} {change}, and no robot is told")
            return
        what = value if isinstance(value, str) else f"{value:g}"
        change = what if key == "action" else f"{key.replace('_', ' ')} {what}"
        if robot is not None and key == "speed":
            speeds = list(self.asked_speeds)
            speeds[robot] = self._robots[robot].within_body(float(value))
            self.asked_speeds = tuple(speeds)
        elif robot is not None and key == "actual_speed":
            change = f"{self._change_wheels(robot, float(value))}, and no robot is told"
        nobody = "team" if key == "action" else "radio"
        self.note(at, f"{nobody if robot is None else self._robots[robot].name}: {change}")

    def note(self, at: float, text: str) -> None:
        """Take in an event that is already in words."""
        self.captions.append((at, text))
        self.count += 1
        if self._most:
            del self.captions[: -self._most]

    def _change_wheels(self, robot: int, speed: float) -> str:
        asked = self.asked_speeds[robot]
        before, after = min(asked, self._actual_speeds[robot]), min(asked, speed)
        self._actual_speeds[robot] = speed
        if after == before:
            return f"wheels can deliver {speed:.3g} m/s"
        return f"wheels {'slow' if after < before else 'recover'} to {after:.3g} m/s"
