"""The computer on a simulated robot, which can crash, restart and lose its disk."""

from collections.abc import Sequence
from contextlib import suppress
from random import Random

from ros_dra.arrays import Point
from ros_dra.errors import InputError
from ros_dra.lossy_channel import LossyChannel
from ros_dra.motion.range_scan import Scan
from ros_dra.robot.outbox import Addressed
from ros_dra.robot.robot import Robot
from ros_dra.robot.state import State
from ros_dra.scenario.model import Event
from ros_dra.scenario.prepared import PreparedScenario
from ros_dra.storage.journal import Journal, MemoryJournal
from ros_dra.team.capabilities import Capabilities
from ros_dra.team.incarnations import NONCE_BITS
from ros_dra.team.orders import Order
from ros_dra.team.packets import PAUSE_VERBS, TEAM, Packet
from ros_dra.team.team_config import TeamConfig


class SimulatedRobot:
    """One robot's computer: the same in ``simulate``, over ROS and in the fault simulation."""

    def __init__(
        self,
        team: TeamConfig,
        index: int,
        capabilities: Capabilities,
        journal: Journal,
        random: Random,
    ) -> None:
        self.started = self.running = index not in team.spares
        self.channel: LossyChannel[Packet] = LossyChannel(random)
        """The packets on their way to this robot."""
        self.clock_offset = 0.0
        self._index = index
        self._random = random
        self._journal = journal
        self.robot = Robot(team, index, capabilities, journal, random.getrandbits(NONCE_BITS))

    @classmethod
    def in_scenario(
        cls, prepared: PreparedScenario, index: int, capabilities: Capabilities | None = None
    ) -> "SimulatedRobot":
        """A scenario's robot, with a journal in memory and a seed of its own."""
        scenario = prepared.scenario
        capabilities = capabilities or scenario.robots[index].capabilities()
        random = Random(f"{scenario.seed} robot {index}")
        return cls(prepared.team, index, capabilities, MemoryJournal(), random)

    @property
    def state(self) -> State | None:
        """What a crashed robot shows is what its journal holds. A spare shows nothing."""
        return self.robot.state if self.started else None

    def step(
        self,
        tick: int,
        position: Point,
        battery: float,
        events: Sequence[Event],
        scan: Scan | None = None,
    ) -> list[Addressed]:
        """Run one tick, and return the packets to send."""
        for event in events:
            self._apply_event(event)
        arrivals = self.channel.arrivals(tick)
        if not self.running:
            return []
        for packet in arrivals:
            self.robot.receive(packet)
        self.robot.set_battery_level(battery)
        return self.robot.step(tick * self.robot.team.period + self.clock_offset, position, scan)

    def reboot(self, running: bool) -> None:
        """Forget all that is not in the journal. Then run on, or stay down."""
        old, nonce = self.robot, self._random.getrandbits(NONCE_BITS)
        self.robot = Robot(old.team, old.index, old.capabilities, self._journal, nonce)
        self.running = running
        self.started |= running

    def _apply_event(self, event: Event) -> None:
        if event.order:
            if self.running and self._index in event.reaches:
                self.robot.order(Order.from_numbers(event.order))
        elif event.value == "retire":
            if self.running and event.robot is not None and event.robot != self._index:
                self.robot.retire(event.robot)
        elif event.value in PAUSE_VERBS:
            if self.running:
                self.robot.pause(
                    TEAM if event.robot is None else event.robot, event.value == "pause"
                )
        elif event.robot != self._index or event.key in ("battery", "actual_speed"):
            pass
        elif event.key != "action":
            # The file was checked, but a limit set since through a parameter may contradict it.
            with suppress(InputError):
                self.robot.adjust(event.key, event.value)
        elif event.value == "leave":
            self.robot.leave()
        elif event.value == "join":
            self.started = self.running = True
            self.robot.join()
        else:
            if event.value == "wipe":
                self._journal = MemoryJournal()
            self.reboot(running=event.value != "crash")
