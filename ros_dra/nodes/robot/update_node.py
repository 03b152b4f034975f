"""The node that fetches a real robot's next revision, and makes it ready while the robot drives."""

import os
from functools import partial

from rclpy.node import Node

from ros_dra.dds.addresses import MAX_PEERS, Addresses
from ros_dra.nodes.executor import steady_clock
from ros_dra.nodes.radio.revision_link import PERIOD, RevisionLink
from ros_dra.scenario.prepared import PreparedScenario
from ros_dra.team.lineage import Version
from ros_dra.tours.planner import Pending, Planner
from ros_dra.updates.gossip import RevisionGossip
from ros_dra.updates.revision import Revision
from ros_dra.updates.robot_site import RobotSite
from ros_dra.updates.taking_up import NextRevision

Ready = tuple[Revision, PreparedScenario]

_RETRY = 20  # steps, after a disk was full


class UpdateNode(Node):  # type: ignore[misc]
    """It outlasts the robot's own node. With no key it gives its scenario, and takes none."""

    def __init__(
        self, site: RobotSite, key: bytes | None, network: Addresses, planner: Planner
    ) -> None:
        super().__init__(
            f"_ros_dra_updates_{os.getpid()}",
            use_global_arguments=False,
            enable_rosout=False,
            start_parameter_services=False,
        )
        self.ready: Ready | None = None
        """Its owner takes it up, and then calls ``hold`` or ``refuse``."""
        self._site = site
        self._takes_updates = key is not None
        self._planner = planner
        self._gossip = gossip = RevisionGossip(site.name, key)
        self._next = NextRevision(gossip)
        self._link = RevisionLink(self, gossip, site.team)
        self._pending: tuple[Version, Pending[Ready]] | None = None
        self._book, self._waits = site.store.addresses, 0
        self._given = network.addresses_of(network.hosts)
        gossip.offer = gossip.offer._replace(addresses=tuple(sorted(network.own)))
        if site.revision:
            gossip.hold(site.revision)
        if site.revision or not site.prepared:
            self.create_timer(PERIOD, self._step, clock=steady_clock())

    @property
    def trouble(self) -> str:
        """Why it has not taken up a later revision."""
        return self._gossip.offer.trouble

    def hold(self, revision: Revision) -> None:
        """The robot has taken it up."""
        self.ready = None
        self._gossip.hold(revision)
        self._site.store.keep_images_of(revision)

    def refuse(self, version: Version, error: Exception) -> None:
        """One that could not be written is tried again."""
        self.ready, before = None, self.trouble
        if isinstance(error, OSError):
            self._next.refuse(version, f"{error.strerror}.", for_good=False)
            self._waits = _RETRY
        else:
            self._next.refuse(version, str(error))
        if self.trouble != before:
            self.get_logger().warning(self.trouble)

    def _step(self) -> None:
        self._waits = max(self._waits - 1, 0)
        if self._takes_updates and not self._waits and not self.ready:
            self._take_next()
        self._learn_addresses()
        self._link.step()

    def _take_next(self) -> None:
        if self._pending is None and (revision := self._next.fetched()):
            task = partial(self._site.made_ready, revision)
            self._pending = revision.version, self._planner(task)
        elif self._pending and self._pending[1].ready():
            (version, pending), self._pending = self._pending, None
            try:
                self.ready = pending.get()
            except Exception as error:  # whatever is wrong with it, the robot must drive on
                self.refuse(version, error)

    def _learn_addresses(self) -> None:
        """Each robot's own, for the next start of DDS. A newcomer also takes all that they know."""
        gossip, book = self._gossip, self._book.copy()
        for heard in gossip.heard.values() if self._takes_updates else ():
            if heard.offer.name and heard.offer.addresses:
                book[heard.offer.name] = [*heard.offer.addresses]
            if gossip.held is None and heard.offer.peers:
                book[""] = sorted({*book.get("", ()), *heard.offer.peers})[:MAX_PEERS]
        if book != self._book:
            self._book = self._site.store.addresses = book
        known = {*self._given, *(address for each in book.values() for address in each)}
        gossip.offer = gossip.offer._replace(peers=tuple(sorted(known)))
