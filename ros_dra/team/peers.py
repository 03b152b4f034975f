"""The table of peers that a robot hears directly, and its protection against replays."""

from collections.abc import Iterable
from dataclasses import dataclass

from ros_dra.allocation.message import NOT_TRADING
from ros_dra.team.packets import Header, Heartbeat
from ros_dra.territory.summary import Contact

LINGER = 10
"""A trading partner is out of range once this many heartbeats go unanswered."""

# The part of the heartbeats that come with none missing before them. It is about 1 - loss.
_POOR_LINKS = 0.25
_LINK_MEMORY = 60  # heartbeats


@dataclass(slots=True)
class Peer:
    """A member in range. Times are steps."""

    heartbeat: Heartbeat
    heard_at: int
    mutual_at: int
    """When its heartbeat last showed that it hears this robot."""
    unanswered: int = 0
    """The heartbeats sent to it as a partner since its last. Both ends send about as many."""

    @property
    def trades(self) -> bool:
        """Whether it offers to trade with this robot. If not, it sends only now and then."""
        return self.heartbeat.message.stamp != NOT_TRADING


class Peers:
    """Any peer is out of range after ``linger`` steps with no heartbeat."""

    def __init__(self, serials: Iterable[tuple[int, int, int]], linger: int = LINGER) -> None:
        self.near: dict[int, Peer] = {}
        self.heartbeats = 0
        self.linger = linger
        self.lossy = False
        """Whether most packets are lost, but not all. From the first heartbeat it takes them to be,
        until more show otherwise. On poor links that evidence can take laps to gather.
        """
        self._prompt, self._samples = 0.2, 10
        self._heartbeats = {robot: (incarnation, serial) for robot, incarnation, serial in serials}
        self._ownership_packets = dict(self._heartbeats)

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

    def heard(self, step: int, heartbeat: Heartbeat, hears_us: bool) -> None:
        """Note a heartbeat from a member."""
        self.lossy |= not self.heartbeats
        self.heartbeats += 1
        before = self.near.get(heartbeat.header.robot)
        if before and step > before.heard_at and before.trades:
            self._samples = min(self._samples + 1, _LINK_MEMORY)
            self._prompt += ((before.unanswered <= 1) - self._prompt) / self._samples
            standard_error = (_POOR_LINKS * (1 - _POOR_LINKS) / self._samples) ** 0.5
            self.lossy = self._prompt < _POOR_LINKS + standard_error * self.lossy
        mutual_at = before.mutual_at if before else -self.linger - 1
        self.near[heartbeat.header.robot] = Peer(heartbeat, step, step if hears_us else mutual_at)

    def expire(self, step: int) -> None:
        """Drop those that have gone quiet."""
        for robot, peer in list(self.near.items()):
            if step - peer.heard_at > self.linger or (peer.unanswered > LINGER and peer.trades):
                del self.near[robot]

    def mutual(self, step: int) -> list[int]:
        """Those that hear this robot too."""
        return [robot for robot, peer in self.near.items() if step - peer.mutual_at <= self.linger]

    def contacts(self, step: int) -> dict[int, Contact]:
        """Each peer's latest territory summary."""
        return {
            robot: Contact(summary, step - peer.heard_at, step - peer.mutual_at <= self.linger)
            for robot, peer in self.near.items()
            if (summary := peer.heartbeat.summary) is not None
        }
