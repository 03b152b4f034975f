"""Which revision a robot takes up next. It has no clock, socket or thread."""

from ros_dra.errors import InputError
from ros_dra.team.lineage import Version
from ros_dra.updates.gossip import RevisionGossip
from ros_dra.updates.revision import Revision


class NextRevision:
    """Call ``fetched`` at each step. Then let the gossip ``hold`` the result, or ``refuse`` it."""

    def __init__(self, gossip: RevisionGossip) -> None:
        self._gossip = gossip
        self._passed_over: set[Version] = set()

    def fetched(self) -> Revision | None:
        """The latest of its team's, once all of it is here.

        Another team with the same key is its team only if that one lists it.
        """
        gossip, held = self._gossip, self._gossip.held
        offer = next((x for x in gossip.later() if x.version not in self._passed_over), None)
        if offer is None:
            return None
        try:
            if (revision := gossip.fetch(offer, with_images=False)) is None:
                return None
        except InputError as error:
            self.refuse(offer.version, str(error))
            return None
        is_listed = gossip.name in revision.lineage.names
        if held and held.lineage.identity != revision.lineage.identity and not is_listed:
            self._passed_over.add(offer.version)
            return None
        return gossip.fetch(offer)

    def refuse(self, version: Version, why: str, for_good: bool = True) -> None:
        """Say why, in its offers."""
        if for_good:
            self._passed_over.add(version)
        trouble = " ".join(f"it cannot take up revision {version.label}: {why}".split())
        self._gossip.offer = self._gossip.offer._replace(trouble=trouble)
