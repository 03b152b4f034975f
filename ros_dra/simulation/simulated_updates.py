"""A simulated robot's part in spreading revisions, with a real robot's protocol and bytes."""

from collections.abc import Sequence
from random import Random

from ros_dra.lossy_channel import LossyChannel
from ros_dra.simulation.revisions import Stage
from ros_dra.updates.gossip import RevisionGossip
from ros_dra.updates.taking_up import NextRevision

_KEY = bytes(32)


class SimulatedUpdates:
    """Its owner delivers other robots' ``sent`` through ``channel``."""

    def __init__(self, stages: Sequence[Stage], index: int, random: Random) -> None:
        self.stages = stages
        self.channel: LossyChannel[bytes] = LossyChannel(random)
        self.sent: list[bytes] = []
        """At the last step."""
        self.given = 0
        """The number of a revision that an operator has just given it."""
        self.first = next(stage for stage in stages if index < len(stage.robots))
        self._name = self.first.robots[index].name
        self.restart(self.first)

    def restart(self, stage: Stage) -> None:
        """Forget all that was heard, and all that was fetched in part."""
        self._gossip = RevisionGossip(self._name, _KEY)
        self._next, self.given = NextRevision(self._gossip), 0
        self.hold(stage)

    def hold(self, stage: Stage) -> None:
        """The robot has taken it up."""
        self.stage = stage
        self._gossip.hold(stage.revision)

    def step(self, tick: int, running: bool) -> Stage | None:
        """Return a later revision that is here whole."""
        arrivals, self.sent = self.channel.arrivals(tick), []
        if not running:
            return None
        for data in arrivals:
            self._gossip.receive(data)
        fetched = self._next.fetched()
        self.sent = [datagram.data for datagram in self._gossip.step()]
        number = max(fetched.version.number if fetched else 0, self.given)
        return self.stages[number] if number > self.stage.revision.version.number else None
