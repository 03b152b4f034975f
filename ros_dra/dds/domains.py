"""DDS domains, their ports, and the signs that another one is in use."""

import os
import socket
import zlib
from contextlib import suppress

import psutil

from ros_dra.errors import InputError

DOMAINS = 102
"""Above these, DDS's ports run into the range that Linux hands out."""
MULTICAST = "239.255.0.1"
ROBOT_INDEX = 100
"""A robot that has peers listens as if this many processes had started before it."""
_TEAM_INDICES = 19  # all that a domain's ports leave after that


def own_domain() -> int:
    """This process's domain."""
    text = os.environ.get("ROS_DOMAIN_ID", "").strip() or "0"
    if not (text.isdecimal() and int(text) <= 232):
        raise InputError(f"ROS_DOMAIN_ID is '{text[:20]}'. Set it to a number from 0 to 101.")
    return int(text)


def multicast_port(domain: int) -> int:
    """The first of a domain's 250 ports."""
    return 7400 + 250 * domain


def unicast_port(domain: int, index: int = ROBOT_INDEX) -> int:
    """Where a machine's process with this index is found; with none, where its robot is."""
    return multicast_port(domain) + 10 + 2 * index


def robot_index(team: str) -> int:
    """A robot that is in several teams has a process for each. Their names give their ports."""
    return ROBOT_INDEX + bool(team) * (1 + zlib.crc32(team.encode()) % _TEAM_INDICES)


def local_domains() -> set[int]:
    """Those in which a process of this machine listens. Each holds two ports side by side."""
    ports = {found.laddr.port for found in psutil.net_connections("udp4") if found.laddr}
    pairs = (divmod(port - multicast_port(0), 250) for port in ports if port + 1 in ports)
    return {domain for domain, offset in pairs if 0 <= domain < DOMAINS and offset >= 10}


class OtherDomains:
    """Catches the announcements that reach this machine in other domains. It sends nothing."""

    def __init__(self, own: int, multicast: bool) -> None:
        self._sockets: list[tuple[int, socket.socket]] = []
        for domain in set(range(DOMAINS)) - {own}:
            self._listen(domain, "", unicast_port(domain))
            if multicast:
                self._listen(domain, MULTICAST, multicast_port(domain))

    def close(self) -> dict[str, set[int]]:
        """Stop listening. Return each sender's domains."""
        senders: dict[str, set[int]] = {}
        for domain, listener in self._sockets:
            with listener, suppress(OSError):
                for _ in range(256):
                    start, (address, _) = listener.recvfrom(4, socket.MSG_DONTWAIT)
                    if start == b"RTPS":
                        senders.setdefault(address, set()).add(domain)
        return senders

    def _listen(self, domain: int, group: str, port: int) -> None:
        listener = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        self._sockets.append((domain, listener))
        with suppress(OSError):  # a port that is taken, or no route for multicast
            listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, bool(group))
            listener.bind((group, port))
            if group:
                membership = socket.inet_aton(group) + bytes(4)
                listener.setsockopt(socket.IPPROTO_IP, socket.IP_ADD_MEMBERSHIP, membership)
