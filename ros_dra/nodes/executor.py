"""Run nodes until they finish, a signal comes, or the process that started this one is gone."""

import gc
import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from importlib import import_module

import rclpy
from rclpy.clock import Clock, ClockType
from rclpy.executors import Executor, SingleThreadedExecutor
from rclpy.node import Node
from rclpy.signals import SignalHandlerOptions
from rclpy.task import Future

from ros_dra.errors import InputError
from ros_dra.signals import StopRequest


@contextmanager
def ros(arguments: Sequence[str] = ()) -> Iterator[None]:
    """Start rclpy and leave the signals to us, so that a node can still publish as it stops."""
    try:
        rclpy.init(args=["ros-dra", *arguments], signal_handler_options=SignalHandlerOptions.NO)
    except RuntimeError as error:
        cause = str(error).partition(", at ")[0]
        raise InputError(f"ROS did not start: {cause}. Check --ros-args and ROS_*.") from error
    try:
        yield
    finally:
        rclpy.try_shutdown()


def steady_clock() -> Clock:
    """A clock for timers that no change to the time of day can disturb."""
    return Clock(clock_type=ClockType.STEADY_TIME)


def every(node: Node, period: float, callback: Callable[[], None]) -> None:
    """Call back on the steady clock; with ``use_sim_time``, on the simulator's."""
    simulated = node.get_parameter("use_sim_time").value
    node.create_timer(period, callback, clock=None if simulated else steady_clock())


def spin(
    nodes: Sequence[Node], stop: StopRequest, parent: int | None = None, *more: StopRequest
) -> None:
    """Run the nodes' callbacks on this thread. ``parent`` is the process not to outlive."""
    executor, done = _executor(), Future()

    def asked() -> bool:
        return bool(stop) or any(more) or parent not in (None, os.getppid())

    def refresh() -> None:
        if asked() and not done.done():
            done.set_result(None)

    timer = nodes[0].create_timer(0.1, refresh, clock=steady_clock())
    for node in nodes:
        executor.add_node(node)
    gc.freeze()  # What exists now is here to stay, and the collector need not search it again.
    try:
        while not asked():  # a signal ends a spin, and the timer may then be far back in the queue
            # With no time-out, the events executor of rclpy 9.1.2 spins in place for ever.
            executor.spin_until_future_complete(done, 3600.0)
    finally:
        for node in nodes:
            executor.remove_node(node)
        nodes[0].destroy_timer(timer)
        executor.shutdown()
        gc.unfreeze()


def _executor() -> Executor:
    """The events executor takes a quarter of the time for each message. Humble lacks it."""
    try:
        return import_module("rclpy.experimental").EventsExecutor()
    except (ImportError, AttributeError):
        return SingleThreadedExecutor()
