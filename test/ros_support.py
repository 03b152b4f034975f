"""Helpers for the tests that use real rclpy. Importing this skips a test where there is none."""

import os
import subprocess
import sys
import time
from contextlib import closing, contextmanager

import pytest

rclpy = pytest.importorskip("rclpy", reason="there is no ROS 2 here")

from rclpy.action import ActionClient, ActionServer  # noqa: E402
from rclpy.executors import SingleThreadedExecutor  # noqa: E402

from ros_dra.dds.loopback import Loopback  # noqa: E402
from ros_dra.nodes.executor import ros  # noqa: E402

TIMEOUT = 90  # seconds; only a test that fails waits this long


@contextmanager
def loopback():
    """Put this process, and those that it starts, on loopback in a DDS domain of their own."""
    claim, before = Loopback(), dict(os.environ)
    environment = claim.environment
    os.environ.clear()
    os.environ.update(environment)
    try:
        yield claim
    finally:
        os.environ.clear()
        os.environ.update(before)
        claim.close()


class Bench:
    """Some nodes in this process, and ``probe``, a node for the test itself."""

    def __init__(self):
        self.executor = SingleThreadedExecutor()
        self.nodes = []
        self.probe = self.add(rclpy.create_node("probe"))

    def add(self, node):
        self.nodes.append(node)
        self.executor.add_node(node)
        return node

    def until(self, condition, timeout=TIMEOUT):
        """Spin until the condition holds, and return its value."""
        deadline = time.monotonic() + timeout
        while not (value := condition()):
            assert time.monotonic() < deadline, "the condition never held"
            self.executor.spin_once(timeout_sec=0.01)
        return value

    def collect(self, kind, topic, qos):
        """A list that gains each message on a topic."""
        messages = []
        self.probe.create_subscription(kind, topic, messages.append, qos)
        return messages

    def close(self):
        self.executor.shutdown()
        for node in self.nodes:
            for action in list(node.waitables):  # the node would leave these in the graph
                if isinstance(action, ActionClient | ActionServer):
                    action.destroy()
            node.destroy_node()


@contextmanager
def ros_bench(*arguments):
    """A ``Bench`` on loopback. The arguments are those of rclpy, such as ``--ros-args -p ...``."""
    with loopback(), ros(arguments), closing(Bench()) as bench:
        yield bench


@contextmanager
def running(*command, **options):
    """A process whose output is piped as text. It is ended when the block is."""
    process = subprocess.Popen(
        list(map(str, command)),
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        start_new_session=True,
        **options,
    )
    with process:
        try:
            yield process
        finally:
            process.terminate()
            try:
                process.wait(TIMEOUT)
            finally:
                process.kill()


ROS_DRA = (sys.executable, "-m", "ros_dra")
