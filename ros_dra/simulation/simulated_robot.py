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
from ros_dra.scenario.model import UPDATE, Event
from ros_dra.scenario.prepared import PreparedScenario
from ros_dra.simulation.revisions import Stage, stages_of
from ros_dra.simulation.simulated_updates import SimulatedUpdates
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
        updates: SimulatedUpdates | None = None,
    ) -> None:
        self.updates = updates
        self.started = self.running = index not in team.spares
        self.channel: LossyChannel[Packet] = LossyChannel(random)
        """The packets on their way to this robot, from those of its own revision."""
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
        scenario, team, updates = prepared.scenario, prepared.team, None
        if stages := stages_of(prepared):
            updates = SimulatedUpdates(stages, index, Random(f"{scenario.seed} updates {index}"))
            team = updates.first.team
        capabilities = capabilities or scenario.robots[index].capabilities()
        random = Random(f"{scenario.seed} robot {index}")
        return cls(team, index, capabilities, MemoryJournal(), random, updates)

    @property
    def state(self) -> State | None:
        """What a crashed robot shows is what its journal holds. A spare shows nothing."""
        return self.robot.state if self.started else None

    @property
    def revision(self) -> int:
        """The number of the one that it is under."""
        return self.robot.team.version.number

    @property
    def revision_packets(self) -> Sequence[bytes]:
        """Those of its last step."""
        return self.updates.sent if self.updates else ()

    @property
    def _others(self) -> list[int]:
        return [k for k in range(len(self.robot.team.names)) if k != self._index]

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
        if self.updates and (stage := self.updates.step(tick, self.running)):
            self._take_up(stage)
        arrivals = self.channel.arrivals(tick)
        if not self.running:
            return []
        for packet in arrivals:
            self.robot.receive(packet)
        self.robot.set_battery_level(battery)
        return self.robot.step(tick * self.robot.team.period + self.clock_offset, position, scan)

    def reboot(self, running: bool) -> None:
        """Forget all that is not in the journal. Then run on, or stay down."""
        if (updates := self.updates) and (saved := self._journal.load()):
            self._start(next(x for x in updates.stages if x.team.version.digest == saved.revision))
        else:
            self._start(updates.stage if updates else None)
        if updates:
            updates.restart(updates.stage)
        self.running = running
        self.started |= running

    def _start(self, stage: Stage | None) -> None:
        """From the journal, under a revision."""
        team, own, index = self.robot.team, self.robot.capabilities, self._index
        if stage and self.updates and stage is not self.updates.stage:
            entries = (each.robots[index].capabilities() for each in (self.updates.stage, stage))
            team, own = stage.team, own if index in stage.team.removed else own.revised(*entries)
            self.updates.hold(stage)
            self.channel.clear()
        self.robot = Robot(team, index, own, self._journal, self._random.getrandbits(NONCE_BITS))

    def _take_up(self, stage: Stage) -> None:
        """With a full disk, it tries again at the next step."""
        before = self.robot
        with suppress(OSError):
            self._journal.save(before.saved_for(stage.team))
            self._start(stage)
            self.robot.carry_on_from(before)

    def _apply_event(self, event: Event) -> None:
        if event.key == UPDATE:
            if self.updates and self._index in event.reaches:
                self.updates.given = int(event.value)
        elif event.order:
            if self.running and self._index in event.reaches:
                with suppress(InputError):  # it may name a zone of a revision that it lacks
                    self.robot.order(Order.from_numbers(event.order))
        elif event.value == "retire":
            if self.running and event.robot is not None and event.robot in self._others:
                self.robot.retire(event.robot)
        elif event.value in PAUSE_VERBS:
            if self.running and event.robot in (None, self._index, *self._others):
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
