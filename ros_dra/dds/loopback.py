"""Keep a simulation on this machine, and apart from any other."""

import os
import socket
from contextlib import suppress

from ros_dra.dds.domains import DOMAINS, own_domain
from ros_dra.dds.environment import FAST_DDS_PROFILES
from ros_dra.errors import InputError

_LEADING_OUTSIDE = (
    *("ROS_STATIC_PEERS", "ROS_DISCOVERY_SERVER", "ROS_LOCALHOST_ONLY", "CYCLONEDDS_URI"),
    *FAST_DDS_PROFILES,
)


class Loopback:
    """Claims a DDS domain until ``close``: the user's own, or the next that no simulation has.

    Teams of different names have different topics, so those can share one.
    """

    def __init__(self, team: str = "") -> None:
        wanted = own_domain()
        # An abstract socket's name is a lock that the kernel frees however the process ends.
        self._claim = socket.socket(socket.AF_UNIX)
        for domain in (wanted, *((wanted + k) % DOMAINS for k in range(1, DOMAINS))):
            with suppress(OSError):
                self._claim.bind(f"\0ros_dra domain {domain} {team}".rstrip())
                self.domain = domain
                return
        raise InputError("Simulations hold every DDS domain of this machine. Stop one.")

    @property
    def environment(self) -> dict[str, str]:
        """The whole environment for the simulation's processes."""
        kept = {name: value for name, value in os.environ.items() if name not in _LEADING_OUTSIDE}
        if kept.get("ROS_DISTRO") == "humble":
            kept["ROS_LOCALHOST_ONLY"] = "1"
        return kept | {
            "ROS_DOMAIN_ID": str(self.domain),
            "ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST",
            "OMP_NUM_THREADS": "1",
            "OPENBLAS_NUM_THREADS": "1",
        }

    def close(self) -> None:
        """Give the domain up."""
        self._claim.close()
