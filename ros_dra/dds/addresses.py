"""This machine's addresses and its peers', which can change while a robot runs."""

import ipaddress
import re
import socket
import threading
import time
from collections.abc import Iterable, Mapping
from contextlib import suppress

import psutil

from ros_dra.errors import InputError

MAX_PEERS = 256

_HOST_NAME = re.compile(r"(\w[\w-]{0,62}\.)*[A-Za-z_][\w-]{0,62}\.?", re.ASCII)
_FIRST_WAIT = 2.0  # seconds; a name server that is out of reach takes far longer to fail
_LOOK_UP_EVERY = 10.0


def parse_peers(text: str, place: str) -> tuple[str, ...]:
    """Host names or IPv4 addresses, with commas, semicolons or spaces between."""
    peers = tuple(dict.fromkeys(re.findall(r"[^,;\s]+", text)))
    if len(peers) > MAX_PEERS:
        raise InputError(f"{place}: there are {len(peers)} peers. Give at most {MAX_PEERS}.")
    for peer in peers:
        if not (_is_address(peer) or _HOST_NAME.fullmatch(peer)):
            raise InputError(f"{place}: '{peer[:60]}' is no host. Give a name or an IPv4 address.")
    return peers


def own_addresses() -> set[str]:
    """The IPv4 address of each interface that has a link, but for loopback."""
    return set(interfaces())


def interfaces() -> dict[str, str]:
    """For each of those addresses, its interface's name."""
    stats = psutil.net_if_stats()
    return {
        entry.address: name
        for name, entries in psutil.net_if_addrs().items()
        if name != "lo" and name in stats and stats[name].isup
        for entry in entries
        if entry.family == socket.AF_INET
    }


class Addresses:
    """The addresses as they were at the start. Names are looked up on threads of their own.

    ``known`` holds the addresses that an earlier process found for these names.
    """

    def __init__(self, hosts: Iterable[str], known: Mapping[str, list[str]] = {}) -> None:
        self.own = own_addresses()
        self.latest = {h: [h] if _is_address(h) else known.get(h, []) for h in hosts}
        answers = {host: threading.Event() for host in self.latest if not _is_address(host)}
        for host, answered in answers.items():
            threading.Thread(target=self._look_up, args=(host, answered), daemon=True).start()
        deadline = time.monotonic() + _FIRST_WAIT
        for answered in answers.values():
            answered.wait(max(0.0, deadline - time.monotonic()))
        self.hosts = dict(self.latest)

    @property
    def unresolved(self) -> list[str]:
        """The names that have no address yet."""
        return [host for host, addresses in self.hosts.items() if not addresses]

    def addresses_of(self, hosts: Iterable[str]) -> list[str]:
        """Those that are known."""
        return sorted({address for host in hosts for address in self.hosts[host]})

    def news(self) -> str | None:
        """Describe an address that DDS was not told of. One that goes or returns does not count."""
        for address in sorted(own_addresses() - self.own):
            return f"this machine has the new address {address}"
        for host, addresses in self.hosts.items():
            for address in sorted(set(self.latest[host]).difference(addresses)):
                return f"{host} has the new address {address}"
        return None

    def _look_up(self, host: str, answered: threading.Event) -> None:
        while True:
            with suppress(OSError):
                self.latest[host] = socket.gethostbyname_ex(host)[2]
            answered.set()
            time.sleep(_LOOK_UP_EVERY)


def _is_address(text: str) -> bool:
    try:
        ipaddress.IPv4Address(text)
    except ValueError:
        return False
    return True
