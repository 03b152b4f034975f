"""Set DDS up for Wi-Fi in this process, from the profiles in ``config/``.

DDS finds a process at a port that depends on how many started before it, so a list of peers must
normally try dozens of ports on each. A robot listens on one agreed port as well. Finding it takes
one packet, and the other processes on its machine are not drawn in.
"""

import atexit
import os
import re
import socket
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path

from ros_dra.dds.addresses import Addresses, parse_peers
from ros_dra.dds.cyclone_interfaces import chosen_interfaces, interfaces_element
from ros_dra.dds.domains import MULTICAST, multicast_port, own_domain, robot_index, unicast_port
from ros_dra.dds.environment import FAST_DDS_PROFILES, cyclone_gives_up, fast_dds_variables
from ros_dra.scenario.bundled import bundled

SERVER, SUPER_CLIENT = "ROS_DISCOVERY_SERVER", "ROS_SUPER_CLIENT"

_LOCAL_PROCESSES = 64
_RANGE, _STATIC_PEERS = "ROS_AUTOMATIC_DISCOVERY_RANGE", "ROS_STATIC_PEERS"
_CYCLONE_URI = "CYCLONEDDS_URI"
_NEVER_GIVE_UP = "<InitialLocatorPruneDelay>inf</InitialLocatorPruneDelay>"


def stays_local() -> bool:
    """Whether the user has turned discovery by multicast off."""
    chosen = os.environ.get(_RANGE, "").upper()
    return chosen in ("LOCALHOST", "OFF") or os.environ.get("ROS_LOCALHOST_ONLY") == "1"


class DdsProfile:
    """Changes this process's environment. Make it once, before rclpy starts."""

    def __init__(
        self,
        peers: Sequence[str],
        robot: bool = False,
        known: Mapping[str, list[str]] = {},
        announce_every: int = 1,
        team: str = "",
    ) -> None:
        self.original = dict(os.environ)
        """The environment as it was, for any process that this one starts."""
        self.peers = peers
        self.domain = own_domain()
        self.multicast = not stays_local()
        self.notes: list[str] = []
        self.server = os.environ.get(SERVER) or None
        self.set_aside: str | None = None
        """The server, if this process finds its team without it. The base may still need it."""
        self.rmw = rmw = os.environ.get("RMW_IMPLEMENTATION", "")
        self.base_on_loopback = os.environ.get("ROS_LOCALHOST_ONLY") == "1"
        """Whether the other nodes here have only the loopback interface, as on Humble."""
        self._file: str | None = None
        self._announce_every = announce_every
        if self.server:  # a plain client cannot see the graph, from which types are found
            os.environ[SUPER_CLIENT] = "TRUE"
        static = parse_peers(os.environ.get(_STATIC_PEERS, ""), _STATIC_PEERS)
        self.network = Addresses((*peers, *static), known)
        self._peers = self.network.addresses_of((*peers, *static))
        self._others = self.network.addresses_of(static)
        self.interfaces = chosen_interfaces(
            self._peers, os.environ.get(_CYCLONE_URI, ""), self.base_on_loopback
        )
        """Cyclone's, each with whether it leads to a peer."""
        self._robot = robot
        self._index = robot_index(team)
        port = unicast_port(self.domain, self._index)
        self._listens = robot and bool(peers or static) and _is_free(port)
        if team and robot and peers and not self._listens:
            self.notes.append(
                f"warning: port {port} is taken, so peers may not find this robot. If another "
                f"team runs here, rename {team}: the port follows from the name."
            )
        if static:  # rmw refuses to start with a name that it cannot resolve
            os.environ[_STATIC_PEERS] = ";".join(self._others)
        own = (*FAST_DDS_PROFILES, SERVER, _CYCLONE_URI)
        own_settings = [name for name in own if os.environ.get(name)]
        if rmw and not ("fastrtps" in rmw or "cyclone" in rmw):
            if peers:
                self.notes.append(f"--peers does nothing with {rmw}.")
        elif peers or (not own_settings and (static or self.multicast)):
            self.notes += [f"--peers takes the place of {n}." for n in own_settings if n != SERVER]
            self.set_aside = None if "cyclone" in rmw else self.server
            self._apply()

    def fast_dds_profile(self) -> str:
        """``config/fastdds.xml``, filled in."""
        robots = unicast_port(self.domain, self._index)
        group = [(MULTICAST, multicast_port(self.domain))] if self.multicast else []
        local = [("127.0.0.1", unicast_port(self.domain, k)) for k in range(_LOCAL_PROCESSES)]
        peers = [(peer, robots) for peer in self._peers] + [(other, 0) for other in self._others]
        # Humble's nodes drop any address but 127.0.0.1, which "any address" leaves out. It goes
        # first, since only four are kept. Port 0 is the usual one.
        own = [("127.0.0.1", 0)] * self.base_on_loopback + [("0.0.0.0", 0)]
        discovery = _locators(
            metatrafficUnicastLocatorList=own + [("0.0.0.0", robots)] * self._listens,
            metatrafficMulticastLocatorList=group,
            initialPeersList=group + local + peers,
        )
        data = _locators(defaultUnicastLocatorList=own if self.base_on_loopback else [])
        return self._filled("fastdds.xml", discovery).replace("<builtin>", f"{data}<builtin>")

    def cyclone_profile(self) -> str:
        """``config/cyclonedds.xml``, filled in."""
        robots = unicast_port(self.domain, self._index)
        addresses = ["localhost", *self._others, *(f"{peer}:{robots}" for peer in self._peers)]
        peers = "".join(f'<Peer address="{address}"/>' for address in addresses)
        patience = _NEVER_GIVE_UP if cyclone_gives_up() else ""  # an older one refuses it
        text = self._filled("cyclonedds.xml", f"{patience}<Peers>{peers}</Peers>")
        if self._listens:
            text = text.replace(">auto</ParticipantIndex>", f">{self._index}</ParticipantIndex>")
        if not self.multicast:
            text = text.replace(">spdp</AllowMulticast>", ">false</AllowMulticast>")
        text = text.replace("<General>", f"<General>{interfaces_element(self.interfaces)}")
        return text[text.index("<CycloneDDS") :]

    def discard(self) -> None:
        """Remove the profile's file once a node exists, so that a kill leaves nothing behind."""
        if self._file:
            Path(self._file).unlink(missing_ok=True)

    def _filled(self, name: str, peers: str) -> str:
        """Only a robot is worth remembering for an hour: it is sent packets all that time."""
        lease = ">3600" if self._robot else ">20"
        text = bundled(name).read_text().replace(">3600", lease).replace("<!-- peers -->", peers)
        return re.sub(r"(Announcement><sec>|SPDPInterval>)1", rf"\g<1>{self._announce_every}", text)

    def _apply(self) -> None:
        # In memory where it can be: a full disk must not stop a start.
        folder = "/dev/shm" if os.access("/dev/shm", os.W_OK) else None
        descriptor, self._file = tempfile.mkstemp(".xml", "ros_dra-", folder)
        atexit.register(self.discard)
        with open(descriptor, "w") as file:
            file.write(self.fast_dds_profile())
        for name in (*FAST_DDS_PROFILES, _STATIC_PEERS, "ROS_LOCALHOST_ONLY", SERVER):
            os.environ.pop(name, None)
        os.environ.update(fast_dds_variables(self._file))
        os.environ.update({_CYCLONE_URI: self.cyclone_profile(), _RANGE: "SYSTEM_DEFAULT"})


def _locators(**lists: list[tuple[str, int]]) -> str:
    locator = "<locator><udpv4><address>{}</address><port>{}</port></udpv4></locator>"
    return "".join(
        f"<{tag}>{''.join(locator.format(*entry) for entry in entries)}</{tag}>"
        for tag, entries in lists.items()
        if entries
    )


def _is_free(port: int) -> bool:
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as probe:
        try:
            probe.bind(("", port))
        except OSError:
            return False
    return True
