"""The doctor's checks of the middleware and its settings."""

from collections.abc import Iterator

from ros_dra.dds.cyclone_interfaces import LOOPBACK
from ros_dra.dds.environment import cyclone_gives_up
from ros_dra.dds.wifi_profiles import SUPER_CLIENT, DdsProfile
from ros_dra.nodes.operator.finding import FAULT, NOTE, Finding


def middleware_findings(dds: DdsProfile) -> Iterator[Finding]:
    """What ros_dra does about each, and what is left to the user."""
    if dds.server:
        job = "only the base is" if dds.set_aside else "the base and the team are"
        text = f"{job} found through {dds.server[:80]}. ros_dra makes itself a super client"
        yield Finding(NOTE, "discovery server", f"{text} (for ros2 topic, set {SUPER_CLIENT}=TRUE)")
    if dds.base_on_loopback:
        remedy = "the robot uses both that and the radio" if dds.peers else "give --peers"
        yield Finding(
            NOTE, "network", f"ROS_LOCALHOST_ONLY=1 pins the base to 127.0.0.1 ({remedy})"
        )
    if "cyclone" in dds.rmw:
        yield from _cyclone(dds)
    if "zenoh" in dds.rmw and "ZENOH_CONFIG_OVERRIDE" in dds.original:
        text = (
            "ZENOH_CONFIG_OVERRIDE can cut a node off from its router (set it for rmw_zenohd alone)"
        )
        yield Finding(FAULT, "network", text)


def _cyclone(dds: DdsProfile) -> Iterator[Finding]:
    if len(dds.network.own) > 1:
        to_peers = " and ".join(name for name, leads in dds.interfaces.items() if leads)
        text = "there are several interfaces, and Cyclone may prefer the wrong one (give --peers)"
        if to_peers:
            text = f"of several interfaces, Cyclone is given {to_peers} for the team"
        yield Finding(NOTE, "network", text)
    if len(names := [name for name in dds.interfaces if name != LOOPBACK]) > 1:
        yield Finding(
            NOTE,
            "network",
            f"Cyclone uses {' and '.join(names)}, and stalls under loss if the peers cannot reach "
            "each (name only the radio in CYCLONEDDS_URI, if the base allows)",
        )
    if cyclone_gives_up() and not dds.peers:
        yield Finding(
            NOTE,
            "network",
            "with a profile of your own, this Cyclone stops calling a silent peer after 30 s "
            "(set Discovery/InitialLocatorPruneDelay to inf, or give --peers)",
        )
