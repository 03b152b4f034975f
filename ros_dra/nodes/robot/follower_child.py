"""A real robot's path follower, which is a child of its process."""

import subprocess
from collections.abc import Mapping

from ros_dra.bringup.child_process import Process, stop_all
from ros_dra.errors import RunError
from ros_dra.exit_watchdog import FOLLOWER_GRACE


class FollowerChild:
    """It is restarted if killed: the base may still be obeying its last command."""

    def __init__(self, environment: Mapping[str, str]) -> None:
        self._environment = environment
        self._running: tuple[Process, subprocess.Popen[bytes]] | None = None

    def run(self, spec: Process | None) -> None:
        """Run this one, or none. One that is running with the same arguments goes on."""
        if self._running and self._running[0] != spec:
            stop_all([self._running[1]], FOLLOWER_GRACE + 0.5)
            self._running = None
        if spec and not self._running:
            self._running = spec, spec.start(self._environment)

    def revive(self) -> bool:
        """Return whether it had been killed. Raises RunError if it has failed."""
        if self._running is None or (exit_code := self._running[1].poll()) is None:
            return False
        spec, self._running = self._running[0], None
        if exit_code > 0:
            raise RunError(f"The {spec.label} failed with exit code {exit_code}.")
        self.run(spec)
        return True
