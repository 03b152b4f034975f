"""One seed's trial: a phase of faults, checked at every step, and then a healed phase."""

import math
from collections.abc import Callable
from itertools import permutations
from random import Random

from ros_dra.robot.outbox import Addressed
from ros_dra.scenario.boxes import Box
from ros_dra.simulation.faults.disk import FaultyDisk, PowerCutError
from ros_dra.simulation.faults.floor_check import FloorCheck
from ros_dra.simulation.faults.network import FaultyNetwork
from ros_dra.simulation.faults.order_faults import OrderFaults, with_a_room
from ros_dra.simulation.faults.pass_criteria import broken_invariant, still_wrong
from ros_dra.simulation.faults.random_teams import ARENA, DOOR, random_box, random_team
from ros_dra.simulation.faults.shift_faults import ShiftFaults, with_chargers
from ros_dra.simulation.invariants import BalanceCheck, DutyCheck
from ros_dra.simulation.kinematics import make_base
from ros_dra.simulation.simulated_robot import SimulatedRobot
from ros_dra.simulation.solids import Solids
from ros_dra.team.member_status import Status
from ros_dra.wire.codec import Codec

FAULTY_TICKS = 240
HEALED_TICKS = 2000

_FAULTS = (
    *("network", "network", "clock", "speed", "slow wheels", "demand", "block", "block", "unblock"),
    *("crash", "cut before a write", "cut after a write", "restart", "restart", "restart"),
    *("tear the journal", "fill the disk", "free the disk", "leave", "join", "join", "retire"),
)
_CHECK_EVERY = 10


class Trial:
    """``run`` returns None, or what went wrong. ``log`` is told of each fault."""

    def __init__(self, seed: int, log: Callable[[str], object] = lambda line: None) -> None:
        self._random = random = Random(seed)
        self._log = log
        self.team, specs, drawn = random_team(random)
        in_shift = Random(f"{seed} shift") if self.team.floor and seed % 2 else None
        if in_shift and seed % 4 == 1:
            self.team = with_chargers(self.team, in_shift)
        if has_orders := bool(self.team.floor and not self.team.once and seed % 3 == 0):
            self.team, drawn = with_a_room(self.team), [*drawn, "orders"]
        drawn += ["pauses"] * bool(in_shift) + ["chargers"] * bool(self.team.chargers)
        self.drawn = ", ".join(drawn)
        self.has_stalled = False
        """Whether it failed with every invariant kept, because the healed team did not get on."""
        start = self.team.floor.start if self.team.floor else (0.0, 0.0)
        self._bases = [make_base(spec, start) for spec in specs]
        solid = self.team.floor and specs[0].body
        self.solids = Solids(self.team, self._bases) if solid else None
        self._disks = [FaultyDisk() for _ in specs]
        self.machines = [
            SimulatedRobot(self.team, k, spec.capabilities(), self._disks[k], random)
            for k, spec in enumerate(specs)
        ]
        for machine in self.machines:
            machine.clock_offset = random.uniform(-1e9, 1e9)
        self.balance = BalanceCheck(self.team)
        self.duty = DutyCheck(len(self.team.floor), len(specs)) if self.team.floor else None
        self._network = FaultyNetwork([machine.channel for machine in self.machines], random)
        # Encoding doubles the time, so only some seeds send their packets through the wire.
        self._codec = Codec(self.team, random.randbytes(32)) if random.random() < 0.25 else None
        self._fault_rate = random.choice((0.03, 0.1, 0.2))
        self._dead: list[int] = []
        self._floor = FloorCheck(self.team.floor, self._bases) if self.team.floor else None
        self._orders: OrderFaults | None = None
        if has_orders and self._floor:
            self._orders = OrderFaults(self.machines, self._floor, Random(f"{seed} orders"))
        self._at_rest_since: float | None = None
        self._shift = in_shift and ShiftFaults(specs, self._bases, self.machines, in_shift)

    def run(self) -> str | None:
        """Run to the end."""
        self._log(self.drawn)
        wrong = None
        for tick in range(FAULTY_TICKS + HEALED_TICKS):
            if tick == FAULTY_TICKS:
                self._heal(tick)
            elif 0 < tick < FAULTY_TICKS and self._random.random() < self._fault_rate:
                self._inflict(tick, self._random.choice(_FAULTS))
            if self._shift and tick >= FAULTY_TICKS:
                self._shift.heal()
            elif self._shift and (fault := self._shift.inflict()):
                self._log(f"{tick:4} {fault}")
            if self._orders and tick < FAULTY_TICKS and (order := self._orders.inflict(tick)):
                self._log(f"{tick:4} {order}")
            if broken := self._step(tick) or (self._orders and self._orders.check()):
                return f"at tick {tick}, {broken}"
            if tick > FAULTY_TICKS and tick % _CHECK_EVERY == 0:
                self._operate()
                if (wrong := self._still_wrong(tick)) is None:
                    break
        now, members = (tick + 1) * self.team.period, self.balance.members
        if self._floor and members and not self.team.once:
            wrong = self._floor.overdue(now, members) or wrong
        self.has_stalled = wrong is not None
        return wrong and f"{tick + 1 - FAULTY_TICKS} ticks after the healing, {wrong}"

    def _still_wrong(self, tick: int) -> str | None:
        """A patrol must come to rest, and then visit every cell once more."""
        now = (tick + 1) * self.team.period
        if (
            self._orders
            and self._floor
            and (wrong := self._orders.unmet(now, self.balance.members))
        ):
            self._floor.patrols_from(now)
            self._at_rest_since = None
            return wrong
        if self._at_rest_since is None:
            running = {k: m.robot.state for k, m in enumerate(self.machines) if m.running}
            if wrong := still_wrong(self.team, running, self.balance):
                return wrong
            self._log(f"{tick:4} {'the job has ended' if self.team.once else 'at the optimum'}")
            self._at_rest_since = 0.0 if self.team.once else now
        return self._floor.unvisited(now, self._at_rest_since) if self._floor else None

    def _step(self, tick: int) -> str | None:
        machines, network, codec = self.machines, self._network, self._codec
        sent = [self._step_one(tick, index) for index in range(len(machines))]
        times = tick * self.team.period, self.team.period
        tracks = (
            self.solids.drive(*times) if self.solids else [b.drive(*times) for b in self._bases]
        )
        if self._floor:
            self._floor.record(tracks)
        if codec:
            sent = [
                [Addressed(to, codec.decode(codec.encode(packet))) for to, packet in packets]
                for packets in sent
            ]
        for a, b in permutations(range(len(machines)), 2):
            apart = math.dist(self._bases[a].position, self._bases[b].position)
            if apart <= self.team.radio_range:
                for addressed in sent[a]:
                    if addressed.is_for(b):
                        network.send(tick, a, b, addressed.packet)
        states = [machine.state for machine in machines]
        self.balance.check(states, [machine.running for machine in machines])
        if self.duty:
            self.duty.check(
                states, [k for k, m in enumerate(machines) if m.robot.view.journal_error]
            )
        if self.solids and self.solids.collisions:
            return "a robot has touched something"
        return broken_invariant(self.team, states, self.balance, self.duty)

    def _step_one(self, tick: int, index: int) -> list[Addressed]:
        """Step a robot and give its base the route. Return the packets to send."""
        machine, base = self.machines[index], self._bases[index]
        try:
            packets = machine.step(tick, base.position, base.battery, (), base.scan)
        except PowerCutError:
            machine.reboot(running=False)
            packets = []
        base.running = machine.running
        if self.team.floor:
            base.follow(machine.robot.route)
        else:
            base.roam(ARENA, self._random)
        return packets

    def _inflict(self, tick: int, fault: str) -> None:
        random = self._random
        index, other = random.sample(range(len(self.machines)), 2)
        machine, detail = self.machines[index], f"robot {index}"
        if fault == "network":
            detail = self._network.reshuffle()
        elif fault.endswith("block"):
            if not self.solids:
                return
            box = random.choice((DOOR, random_box(random)))
            getattr(self.solids, fault)(box)
            detail = box.text
        elif fault == "clock":
            machine.clock_offset += random.choice((-1e8, -60.0, -0.7, 3600.0))
        elif fault.endswith("the disk"):
            self._disks[index].full = fault.startswith("fill")
        elif fault.startswith("cut"):
            self._disks[index].power_cut = fault.split()[1]
        elif fault == "join":
            machine.reboot(running=True)
            machine.robot.join()
        elif not machine.started:
            return
        elif fault in ("crash", "restart"):
            machine.reboot(running=fault == "restart")
        elif fault == "tear the journal":
            self._disks[index].tear(random)
            machine.reboot(running=True)
            if self.duty:
                self.duty.wiped(index)
        elif fault == "speed":
            self._bases[index].speed = random.uniform(0.2, 1.0)
            machine.robot.adjust("speed", self._bases[index].speed)
        elif fault == "slow wheels":
            self._bases[index].actual_speed = random.uniform(0.15, 1.0)
        elif not machine.running or (fault == "demand" and self.team.floor):
            return
        elif fault == "demand":
            machine.robot.adjust("extra_demand", random.uniform(-5, 20))
        elif fault == "leave":
            machine.robot.leave()
        else:
            machine.robot.retire(other, self.machines[other].robot.own.incarnation)
            detail += f" is told that robot {other} is gone"
        self._log(f"{tick:4} {fault}: {detail}")

    def _heal(self, tick: int) -> None:
        """End the faults. Some crashed robots restart, and the rest are carried away."""
        self._network.healed = True
        if self.solids:
            self.solids.unblock(Box(-1, -1, 99, 99))
        for index, machine in enumerate(self.machines):
            self._disks[index].full, self._disks[index].power_cut = False, None
            if machine.started and not machine.running:
                if index and self._random.random() < 0.5:
                    self._dead.append(index)
                    if self.solids:
                        self.solids.carry_away(index)
                else:
                    machine.reboot(running=True)
        if self._floor:
            self._floor.heal(tick * self.team.period, (each.robot for each in self.machines))
        self._log(f"{tick:4} healed; gone for good: {self._dead}")

    def _operate(self) -> None:
        """Do as an operator would: keep one robot in the team, and tell it who is gone.

        A body that has left the team is carried away, so that every cell can be reached.
        """
        robots = [machine.robot for machine in self.machines if machine.running]
        if not any(robot.own.status == Status.MEMBER for robot in robots):
            robots[0].join()
        for robot in robots:
            if self.solids and robot.released:
                self.machines[robot.index].running = False
                self._bases[robot.index].running = False
                self.solids.carry_away(robot.index)
        for index in self._dead:
            robots[0].retire(index)
