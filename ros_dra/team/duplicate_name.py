"""Detect a second computer that runs under this robot's name, and decide which one stands by.

To the team the two are one robot that keeps losing its journal: each takes a higher incarnation
when it hears of the other's. The total stays exact, but both would drive one territory, and every
transfer would be undone. So the one with the lower incarnation stands by while the other is heard.
A replay of this robot's own packets never has a higher one.
"""

import math
from collections import deque

from ros_dra.team.packets import Header, Heartbeat, MemberRecord

MEMORY = 20.0
"""The seconds without news of the other computer after which it is taken to be gone."""

# Where only others hear it. A lost journal outdates a robot once, or twice if its peers disagree.
_OUTDATED_TO_WARN, _OUTDATED_TO_STAND_BY = 2, 3


class DuplicateName:
    """Tell it of each heartbeat that is sent or heard. ``now`` is in seconds."""

    def __init__(self, robot: int) -> None:
        self._robot = robot
        self._sent: deque[Header] = deque(maxlen=64)
        self._outdated_by: deque[int] = deque(maxlen=_OUTDATED_TO_STAND_BY)
        self._highest = 0, 0
        self._heard_at = self._outdated_at = self._yielded_at = -math.inf

    def is_heard(self, now: float) -> bool:
        """Whether there is another computer with this name."""
        return now < self._heard_at + MEMORY

    def must_stand_by(self, now: float) -> bool:
        """Whether the other goes on. This one must first have a heartbeat to be heard by."""
        outranked = bool(self._sent) and self._highest[0] > self._sent[-1].incarnation
        return outranked and now < self._yielded_at + MEMORY

    def sent(self, header: Header) -> None:
        """Note a heartbeat of this process, which DDS will deliver to it too."""
        self._sent.append(header)

    def hear(self, now: float, heartbeat: Heartbeat, own: MemberRecord) -> bool:
        """Return True for a computer that is ahead in the same incarnation: a copied journal."""
        header = heartbeat.header
        if header.robot != self._robot:
            for record in heartbeat.news:
                if record.robot == self._robot and record.incarnation > own.incarnation:
                    self._hear_from_others(now, record)
        elif header not in self._sent:
            self._heard_at = now
            if header.incarnation > own.incarnation:
                self._yield_to(now, header.incarnation, header.serial)
            return header.incarnation == own.incarnation and header.serial > own.serial
        return False

    def _hear_from_others(self, now: float, record: MemberRecord) -> None:
        if record.incarnation not in self._outdated_by:
            if now > self._outdated_at + 30 * MEMORY:  # peers may meet only once in a lap
                self._outdated_by.clear()
            self._outdated_by.append(record.incarnation)
            self._outdated_at = now
        if len(self._outdated_by) >= _OUTDATED_TO_WARN:
            self._heard_at = now
        if len(self._outdated_by) >= _OUTDATED_TO_STAND_BY:
            self._yield_to(now, record.incarnation, record.serial)

    def _yield_to(self, now: float, incarnation: int, serial: int) -> None:
        if (incarnation, serial) > self._highest:  # else it is old news
            self._highest, self._yielded_at = (incarnation, serial), now
