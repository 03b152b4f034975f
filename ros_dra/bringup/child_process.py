"""A child process, and how to start and stop it where there is no ``ros2 launch``."""

import os
import subprocess
import sys
import time
from collections.abc import Collection, Mapping
from dataclasses import dataclass

UNFINISHED = 3
"""The monitor's exit code when a job has ended with reachable cells not swept."""

STOP_TIMEOUT = 60
"""The seconds that a process has to stop in. The monitor may have a long run to write."""


@dataclass(frozen=True)
class Process:
    """``ros-dra`` with these arguments. It stops when the process that started it is gone."""

    label: str
    arguments: tuple[str, ...]
    ros_arguments: tuple[str, ...] = ()

    @property
    def command(self) -> list[str]:
        """The whole command line."""
        words = [sys.executable, "-m", "ros_dra", *self.arguments, f"--parent={os.getpid()}"]
        return [*words, "--ros-args", *self.ros_arguments] if self.ros_arguments else words

    def start(
        self, environment: Mapping[str, str], descriptors: Collection[int] = ()
    ) -> "subprocess.Popen[bytes]":
        """Start it outside our process group, so that Ctrl-C reaches it through us alone."""
        return subprocess.Popen(
            self.command,
            env=environment,
            stdin=subprocess.DEVNULL,
            pass_fds=descriptors,
            start_new_session=True,
        )


def stop_all(
    children: "Collection[subprocess.Popen[bytes]]", timeout: float = STOP_TIMEOUT
) -> None:
    """Ask the processes to stop, wait for them, and kill any that will not."""
    for child in children:
        child.terminate()
    deadline = time.monotonic() + timeout
    for child in children:
        try:
            child.wait(max(0.0, deadline - time.monotonic()))
        except subprocess.TimeoutExpired:
            child.kill()
            child.wait()
