"""A real robot's path follower, which is a child of its process."""

import subprocess
import time
from collections.abc import Callable, Mapping
from dataclasses import replace

from ros_dra.bringup.child_process import Process, stop_all
from ros_dra.bringup.heartbeat import Heartbeat
from ros_dra.errors import RunError
from ros_dra.exit_watchdog import FOLLOWER_GRACE

# In seconds.
_BRAKE_AFTER = 0.6
_REPLACE_AFTER = 5.0  # one on a busy machine may only be late
_LONGEST_START = 60.0


class FollowerChild:
    """While it is dead or hangs, the base may still be obeying its last command."""

    def __init__(self, environment: Mapping[str, str]) -> None:
        self._environment = environment
        self._heartbeat = Heartbeat()
        self._running: tuple[Process, subprocess.Popen[bytes]] | None = None
        self._started_at = 0.0
        self._is_braking = False

    def run(self, spec: Process | None) -> None:
        """Run this one, or none. One that is running with the same arguments goes on."""
        if self._running and self._running[0] != spec:
            stop_all([self._running[1]], FOLLOWER_GRACE + 0.5)
            self._running = None
        if spec and not self._running:
            self._heartbeat.restart()
            pipe = self._heartbeat.descriptor
            command = replace(spec, arguments=(*spec.arguments, f"--heartbeat={pipe}"))
            self._running = spec, command.start(self._environment, [pipe])
            self._started_at = time.monotonic()

    def watch(self, brake: Callable[[], None]) -> str | None:
        """Call it ten times a second. Return what to log. Raises RunError if it has failed."""
        if self._running is None:
            return None
        (spec, child), silence = self._running, self._heartbeat.silence()
        if silence is None:
            hangs = time.monotonic() > self._started_at + _LONGEST_START
        else:
            hangs, self._is_braking = silence > _REPLACE_AFTER, silence > _BRAKE_AFTER
        exit_code = child.poll()
        self._is_braking |= exit_code is not None
        if self._is_braking:
            brake()
        if exit_code is None and not hangs:
            return None
        child.kill()
        child.wait()
        self._running = None
        if exit_code and exit_code > 0:
            raise RunError(f"The {spec.label} failed with exit code {exit_code}.")
        self.run(spec)
        return f"the follower {'hung' if exit_code is None else 'was killed'}, and is started again"
