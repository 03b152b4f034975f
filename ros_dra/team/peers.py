"""The table of peers that a robot hears directly, and its protection against replays."""

from collections.abc import Hashable, Iterable, Mapping
from typing import NamedTuple

from ros_dra.allocation.agent import Entry
from ros_dra.team.packets import Header
from ros_dra.territory.handover import Contact, TerritorySummary

LINGER = 10

# The part of the heartbeats in range that come a step after the one before. It is about 1 - loss.
_POOR_LINKS, _GOOD_LINKS = 0.25, 0.4
_LINK_MEMORY = 60  # heartbeats


class _Nearby(NamedTuple):
    summary: TerritorySummary | None
    heard_at: int
    mutual_at: int
    """The last step at which its heartbeat showed that it hears this robot."""


class Peers:
    """Rejects packets that were heard before, and knows who is in range."""

    def __init__(self, serials: Iterable[tuple[int, int, int]]) -> None:
        self.heartbeats = 0
        self.linger = LINGER
        """A peer counts as in range for this many steps after its last heartbeat."""
        self.lossy = False
        """Whether most packets are lost, but not all. From the first heartbeat it takes them to be,
        until more show otherwise. On poor links that evidence can take laps to gather.
        """
        self._prompt, self._samples = 0.2, 10
        self._heartbeats = {robot: (incarnation, serial) for robot, incarnation, serial in serials}
        self._ownership_packets = dict(self._heartbeats)
        self._near: dict[int, _Nearby] = {}

    @property
    def serials(self) -> tuple[tuple[int, int, int], ...]:
        """Each peer, and the incarnation and serial of its last heartbeat."""
        return tuple((robot, *last) for robot, last in self._heartbeats.items())

    def is_new(self, header: Header, heartbeat: bool) -> bool:
        """Whether a packet is later than all of its kind from that robot. It is then noted."""
        last = self._heartbeats if heartbeat else self._ownership_packets
        mark = header.incarnation, header.serial
        if mark <= last.get(header.robot, (0, 0)):
            return False
        last[header.robot] = mark
        return True

    def is_recent(self, header: Header) -> bool:
        """Whether a packet is within a few steps of its sender's last heartbeat."""
        incarnation, serial = self._heartbeats.get(header.robot, (0, 0))
        return header.incarnation == incarnation and abs(header.serial - serial) <= self.linger

    def heard(
        self, step: int, robot: int, summary: TerritorySummary | None, hears_us: bool
    ) -> None:
        """Note a heartbeat from a member."""
        self.lossy |= not self.heartbeats
        self.heartbeats += 1
        before = self._near.get(robot)
        if before and step > before.heard_at:
            self._samples = min(self._samples + 1, _LINK_MEMORY)
            self._prompt += ((step == before.heard_at + 1) - self._prompt) / self._samples
            self.lossy = self._prompt < (_GOOD_LINKS if self.lossy else _POOR_LINKS)
        mutual_at = before.mutual_at if before else -self.linger - 1
        self._near[robot] = _Nearby(summary, step, step if hears_us else mutual_at)

    def forget(self, robot: int) -> None:
        """Drop a peer whose incarnation has ended."""
        self._near.pop(robot, None)

    def expire(self, step: int) -> None:
        """Drop those that have gone quiet."""
        for robot in [k for k, near in self._near.items() if step - near.heard_at > self.linger]:
            del self._near[robot]

    def near(self) -> list[int]:
        """The members in range."""
        return list(self._near)

    def mutual(self, step: int) -> list[int]:
        """Those that hear this robot too."""
        return [robot for robot, near in self._near.items() if step - near.mutual_at <= self.linger]

    def contacts(self, step: int) -> dict[int, Contact]:
        """Each peer's latest territory summary."""
        return {
            robot: Contact(summary, step - heard_at, step - mutual_at <= self.linger)
            for robot, (summary, heard_at, mutual_at) in self._near.items()
            if summary is not None
        }

    def fitting(
        self, entries: Mapping[Hashable, Entry], room: int, step: int
    ) -> Mapping[Hashable, Entry]:
        """As many ledger entries as fit in a heartbeat: peers in range first, and in turn."""
        if len(entries) <= room:
            return entries
        near = [
            member_id
            for member_id in entries
            if isinstance(member_id, tuple) and member_id[0] in self._near
        ]
        first = step * room % len(near) if len(near) > room else 0
        member_ids = dict.fromkeys((*near[first:], *near[:first], *entries))
        return {
            member_id: entries[member_id]
            for member_id, _ in zip(member_ids, range(room), strict=False)
        }
