"""Which network interfaces Cyclone should use. By itself it takes one, and ranks them all alike."""

import re
import socket
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from ros_dra.dds.addresses import interfaces

LOOPBACK = "lo"

_MOST = 4  # that Cyclone takes
_NAMED = re.compile(
    r"""<NetworkInterface\s[^>]*?\b(?:name|address)\s*=\s*["']([^"']+)"""
    r"|<NetworkInterfaceAddress>\s*([^<\s]+)"
)


def chosen_interfaces(peers: Iterable[str], own_uri: str, loopback: bool) -> dict[str, bool]:
    """Their names, each with whether it leads to a peer. With none, Cyclone chooses.

    The others are the base's: ``loopback``, or those that ``own_uri`` names. There are no more,
    since a peer may send its acknowledgements to any address that it is told of.
    """
    names = interfaces() | {"127.0.0.1": LOOPBACK}
    to_peers = [names[a] for a in map(_source_for, peers) if names.get(a, LOOPBACK) != LOOPBACK]
    named = [names.get(each, each) for each in _named_in(own_uri)]
    present = [name for name in named if name in names.values()]
    wanted = dict.fromkeys([*to_peers, *([LOOPBACK] if loopback else present)])
    return {name: name in to_peers for name in [*wanted][:_MOST]}


def interfaces_element(chosen: dict[str, bool]) -> str:
    """With equal priorities, it may send to a peer from loopback, or to a peer's Ethernet port."""
    entries = (
        f'<NetworkInterface name="{name}" priority="{3 if to_peers else int(name != LOOPBACK)}"/>'
        for name, to_peers in chosen.items()
    )
    return f"<Interfaces>{''.join(entries)}</Interfaces>" if chosen else ""


def _source_for(peer: str) -> str:
    """The address from which this machine would send to a peer. Nothing is sent."""
    with suppress(OSError), socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as probe:
        probe.connect((peer, 1))
        return str(probe.getsockname()[0])
    return ""


def _named_in(uri: str) -> list[str]:
    """``CYCLONEDDS_URI`` holds files and XML, with commas between."""
    text = uri
    for part in uri.split(","):
        with suppress(OSError):
            text += Path(part.strip().removeprefix("file://")).read_text(errors="replace")
    found = _NAMED.findall(re.sub(r"<!--.*?-->", "", text, flags=re.DOTALL))
    return [attribute or element for attribute, element in found]
