"""A real rclpy action server, whose goals end when and how a test says."""

import pytest
from rclpy.action import ActionServer, CancelResponse, GoalResponse
from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.node import Node
from rclpy.task import Future

Fibonacci = pytest.importorskip("test_msgs.action", reason="test_msgs is not installed").Fibonacci


class Server:
    """Like Nav2's, it runs one goal at a time, and aborts one that another replaces."""

    def __init__(self, bench, name):
        self.active = True
        self.goals, self.cancelled, self.refused = [], 0, 0
        self._ending = None
        self._node = bench.add(Node("server"))
        self._server = ActionServer(
            self._node,
            Fibonacci,
            name,
            self._run,
            goal_callback=self._consider,
            cancel_callback=self._cancel,
            callback_group=ReentrantCallbackGroup(),
        )

    @property
    def running(self):
        return self._ending is not None

    def end(self, how, number=0):
        ending, self._ending = self._ending, None
        if ending:
            ending.set_result((how, number))

    def crash(self):
        self._server.destroy()

    def _consider(self, _):
        self.refused += not self.active
        return GoalResponse.ACCEPT if self.active else GoalResponse.REJECT

    def _cancel(self, handle):
        if self.goals and handle.request.order == self.goals[-1]:
            self.cancelled += 1
            self.end("canceled")
        return CancelResponse.ACCEPT

    async def _run(self, handle):
        self.end("abort")
        self.goals.append(handle.request.order)
        self._ending = ending = Future(executor=self._node.executor)
        how, number = await ending
        getattr(handle, how)()
        return Fibonacci.Result(sequence=[number])
