"""A second node, for a process that finds its team by ``--peers`` and its base through a server.

A Fast DDS participant is either a client of a discovery server or finds others itself. Each rclpy
context is one participant, and reads ``ROS_DISCOVERY_SERVER`` as it starts.
"""

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import rclpy
from rclpy.context import Context
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rclpy.signals import SignalHandlerOptions

from ros_dra.dds.wifi_profiles import SERVER
from ros_dra.nodes.executor import steady_clock

_PERIOD = 0.1  # seconds
_CALLBACKS = 12  # in each period; enough for /tf at 100 Hz


@contextmanager
def server_client(
    main: Node, server: str | None, arguments: Sequence[str]
) -> Iterator[Node | None]:
    """A node beside ``main``, whose callbacks run on that one's thread. None with no server."""
    if server is None:
        yield None
        return
    context = Context()
    os.environ[SERVER] = server
    try:
        rclpy.init(
            args=["ros-dra", *arguments],
            context=context,
            signal_handler_options=SignalHandlerOptions.NO,
        )
        node = Node(
            f"{main.get_name()}_base",
            namespace=main.get_namespace(),
            context=context,
            enable_rosout=False,
            start_parameter_services=False,
        )
    finally:
        del os.environ[SERVER]
    executor = SingleThreadedExecutor(context=context)
    executor.add_node(node)

    def run_callbacks() -> None:
        for _ in range(_CALLBACKS):
            executor.spin_once(timeout_sec=0)

    main.create_timer(_PERIOD, run_callbacks, clock=steady_clock())
    try:
        yield node
    finally:
        executor.shutdown()
        node.destroy_node()
        context.try_shutdown()
