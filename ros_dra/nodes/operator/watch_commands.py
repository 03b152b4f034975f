"""Give the live page's controls to the team as operator commands."""

from collections.abc import Callable
from itertools import islice
from threading import Lock

from ros_dra.errors import InputError, RunError
from ros_dra.nodes.operator.command_sender import CommandSender
from ros_dra.nodes.operator.order_sender import OrderSender, issued_now
from ros_dra.nodes.operator.pause_sender import PauseSender
from ros_dra.nodes.operator.team_listener import listening
from ros_dra.scenario.model import Event
from ros_dra.scenario.prepared import PreparedScenario
from ros_dra.signals import StopRequest
from ros_dra.team.orders import Order
from ros_dra.team.packets import PAUSE_VERBS, TEAM

_VERBS = ("speed", "leave", "join", "retire", *PAUSE_VERBS)
_WAIT = 30.0  # seconds


class WatchCommands:
    """One at a time, on the caller's thread. ``done`` is given each effect in words.

    Each has a listener of its own, as ``ros-dra tell`` has, so it goes by no packet that is old.
    """

    def __init__(self, prepared: PreparedScenario, key: bytes, done: Callable[[str], None]) -> None:
        self._prepared, self._key, self._done = prepared, key, done
        self._busy = Lock()
        self._closing = StopRequest()

    def give(self, event: Event) -> None:
        """Return when the effect is seen. Raises InputError, with words for the page."""
        sender = self._sender(event)
        if not self._busy.acquire(blocking=False):
            raise InputError("Another command is under way. Try again when it is done.")
        try:
            self._done(self._send(sender))
        except RunError as error:
            raise InputError(str(error)) from error
        finally:
            self._busy.release()

    def close(self) -> None:
        """Break off the command that is under way, and take no more."""
        self._closing.ask()
        self._busy.acquire()

    def _sender(self, event: Event) -> CommandSender | PauseSender | OrderSender:
        if event.order:
            return OrderSender(self._prepared.team, issued_now(Order.from_numbers(event.order)))
        verb, team = str(event.value) if event.key == "action" else event.key, self._prepared.team
        if verb in PAUSE_VERBS:
            return PauseSender(team, TEAM if event.robot is None else event.robot, verb)
        if event.robot is None or verb not in _VERBS:
            raise InputError(f"A real team takes only these: {', '.join(_VERBS)}.")
        return CommandSender(
            team, event.robot, verb, float(event.value) if verb == "speed" else 0.0
        )

    def _send(self, sender: CommandSender | PauseSender | OrderSender) -> str:
        """Of a call it tells who goes, and does not wait for the arrival."""
        with listening(self._prepared, self._key, stop=self._closing) as listener:
            effect = sender.give(listener, _WAIT)
            if isinstance(effect, str):
                return effect
            return " ".join(
                islice(effect, 1 if isinstance(sender, OrderSender) and sender.is_call else None)
            )
