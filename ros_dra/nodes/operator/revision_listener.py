"""An operator's part in the gossip of revisions: who has which, and the files of any."""

from collections import Counter
from collections.abc import Callable

from rclpy.node import Node

from ros_dra.nodes.executor import steady_clock
from ros_dra.nodes.radio.revision_link import PERIOD, RevisionLink
from ros_dra.team.lineage import Version
from ros_dra.team.team_config import TeamConfig
from ros_dra.updates.gossip import RevisionGossip
from ros_dra.updates.revision import Revision
from ros_dra.wire.revision_packets import Offer

Listen = Callable[[float, Callable[[], object]], bool]
"""Spins the node for at most some seconds, until a condition holds."""


class RevisionListener:
    """While it ``asks``, all robots answer. Otherwise only those that have had an update do."""

    def __init__(self, node: Node, key: bytes | None, team: TeamConfig, listen: Listen) -> None:
        self.gossip = RevisionGossip("", key)
        self.asks = False
        self._names = team.names
        self._listen = listen
        self._link = RevisionLink(node, self.gossip, team.name)
        self._wanted: Callable[[], None] | None = None
        self._fetched: dict[str, Revision] = {}
        node.create_timer(PERIOD, self._step, clock=steady_clock())

    @property
    def offers(self) -> dict[str, Offer]:
        """Each robot's latest."""
        offers = sorted(heard.offer for heard in self.gossip.heard.values())
        return {offer.name: offer for offer in offers if offer.name}

    @property
    def peers(self) -> set[str]:
        """The addresses that the robots know of."""
        return {address for offer in self.offers.values() for address in offer.peers}

    @property
    def teams_offer(self) -> Offer | None:
        """The latest of the team that has a robot of these names. Of first files, the commonest."""
        offers = [offer for offer in self.offers.values() if offer.size]
        lineages = {offer.lineage for offer in offers if offer.name in self._names}
        counts = Counter(offer.version for offer in offers)
        return max(
            (offer for offer in offers if offer.lineage in lineages),
            key=lambda x: (x.version[:3], counts[x.version], x.version.digest),
            default=None,
        )

    def update_after(self, version: Version) -> Offer | None:
        """The team's latest, if that is an update, and later than this."""
        offer = self.teams_offer
        return offer if offer and offer.version > version and not offer.version.is_first else None

    def fetch(self, offer: Offer, patience: float, with_images: bool = False) -> Revision | None:
        """None once nothing has come for ``patience`` seconds. Raises InputError."""
        found, digest = self._fetched, offer.version.digest

        def fetch() -> None:
            if revision := self.gossip.fetch(offer, with_images):
                found[digest] = revision

        def is_here() -> bool:
            return digest in found and not (
                with_images and found[digest].wanted.keys() - found[digest].images
            )

        self._wanted, pieces = fetch, None
        try:
            while pieces != (pieces := self.gossip.pieces):
                if self._listen(patience, is_here):
                    return found[digest]
        finally:
            self._wanted = None
        return None

    def _step(self) -> None:
        if self._wanted:
            self._wanted()
        if self._wanted or self.asks:
            self._link.step()
