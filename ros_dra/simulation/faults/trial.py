"""One seed's trial: a phase of faults, checked at every step, and then a healed phase."""

import math
from collections.abc import Callable
from itertools import permutations
from random import Random

from ros_dra.robot.outbox import Addressed
from ros_dra.scenario.boxes import Box
from ros_dra.simulation.faults.disk import FaultyDisk, PowerCutError
from ros_dra.simulation.faults.floor_check import FloorCheck, blocked_cells
from ros_dra.simulation.faults.network import FaultyNetwork
from ros_dra.simulation.faults.order_faults import OrderFaults, with_a_room
from ros_dra.simulation.faults.pass_criteria import broken_invariant, still_wrong
from ros_dra.simulation.faults.random_teams import ARENA, DOOR, random_box, random_team
from ros_dra.simulation.faults.shift_faults import ShiftFaults, with_chargers
from ros_dra.simulation.faults.update_faults import UpdateFaults, three_stages
from ros_dra.simulation.invariants import BalanceCheck, DutyCheck
from ros_dra.simulation.kinematics import make_base
from ros_dra.simulation.revisions import OnLastFloor
from ros_dra.simulation.simulated_robot import SimulatedRobot
from ros_dra.simulation.simulated_updates import SimulatedUpdates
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
        in_update = Random(f"{seed} updates")
        stages = (
            three_stages(self.team, specs, in_update) if self.team.floor and seed % 5 == 2 else []
        )
        first, self.team = (stages[0].team, stages[-1].team) if stages else (self.team, self.team)
        self.drawn = ", ".join(drawn + ["updates"] * bool(stages))
        self.has_stalled = False
        """Whether it failed with every invariant kept, because the healed team did not get on."""
        start = self.team.floor.start if self.team.floor else (0.0, 0.0)
        self._bases = [make_base(spec, start) for spec in specs]
        solid = self.team.floor and specs[0].body
        self.solids = Solids(first, self._bases) if solid else None
        self._disks = [FaultyDisk() for _ in specs]
        self.machines = []
        for k, spec in enumerate(specs):
            updates = SimulatedUpdates(stages, k, in_update) if stages else None
            team = updates.first.team if updates else self.team
            self.machines.append(
                SimulatedRobot(team, k, spec.capabilities(), self._disks[k], random, updates)
            )
        self._updates = UpdateFaults(self.machines, len(stages) - 1, in_update) if stages else None
        self._on_last_floor = OnLastFloor(stages)
        channels = [machine.updates.channel for machine in self.machines if machine.updates]
        self._update_network = FaultyNetwork(channels, in_update)
        for machine in self.machines:
            machine.clock_offset = random.uniform(-1e9, 1e9)
        self.balance = BalanceCheck(self.team)
        self.duty = DutyCheck(len(self.team.floor), len(specs)) if self.team.floor else None
        self._network = FaultyNetwork([machine.channel for machine in self.machines], random)
        # Encoding doubles the time, so only some seeds send their packets through the wire.
        key = random.randbytes(32) if random.random() < 0.25 else None
        teams = [stage.team for stage in stages] or [self.team]
        self._codecs = {team: Codec(team, key) for team in teams if key}
        self._fault_rate = random.choice((0.03, 0.1, 0.2))
        self._dead: list[int] = []
        self._floor = FloorCheck(self.team.floor, self._bases) if self.team.floor else None
        self._orders: OrderFaults | None = None
        if has_orders and self._floor:
            self._orders = OrderFaults(
                self.team, self.machines, self._floor, Random(f"{seed} orders")
            )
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
            if self._updates and tick < FAULTY_TICKS and (update := self._updates.inflict()):
                self._log(f"{tick:4} {update}")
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
        if self._updates and (wrong := self._updates.unmet()):
            return wrong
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
        machines, network = self.machines, self._network
        sent = [self._step_one(tick, index) for index in range(len(machines))]
        times = tick * self.team.period, self.team.period
        tracks = (
            self.solids.drive(*times) if self.solids else [b.drive(*times) for b in self._bases]
        )
        if self._floor:
            self._floor.record(tracks)
        for k, machine in enumerate(machines):
            if codec := self._codecs.get(machine.robot.team):
                sent[k] = [Addressed(to, codec.decode(codec.encode(each))) for to, each in sent[k]]
        for a, b in permutations(range(len(machines)), 2):
            apart = math.dist(self._bases[a].position, self._bases[b].position)
            if apart <= self.team.radio_range:
                for addressed in sent[a] if machines[a].revision == machines[b].revision else ():
                    if addressed.is_for(b):
                        network.send(tick, a, b, addressed.packet)
                for data in machines[a].revision_packets:
                    self._update_network.send(tick, a, b, data)
        states = self._on_last_floor([machine.state for machine in machines])
        self.balance.check(states, [machine.running for machine in machines])
        if self.duty:
            self.duty.check(
                states, [k for k, m in enumerate(machines) if m.robot.view.journal_error]
            )
        if self.solids and self.solids.collisions:
            return "a robot has touched something"
        quanta = [machine.robot.team.quantum for machine in machines]
        return broken_invariant(quanta, states, self.balance, self.duty)

    def _step_one(self, tick: int, index: int) -> list[Addressed]:
        """Step a robot and give its base the route. Return the packets to send."""
        machine, base = self.machines[index], self._bases[index]
        revision = machine.revision
        try:
            packets = machine.step(tick, base.position, base.battery, (), base.scan)
        except PowerCutError:
            machine.reboot(running=False)
            packets = []
        base.running = machine.running
        if self.duty and machine.revision > revision + 1:  # see carry_over
            self.duty.wiped(index)
        if self.solids and machine.revision:
            self.solids.refit(index, machine.robot.team)
        if self.team.floor:
            base.follow(machine.robot.route)
            base.speed_limit = machine.robot.speed_limit
        else:
            base.roam(ARENA, self._random)
        return packets

    def _inflict(self, tick: int, fault: str) -> None:
        random = self._random
        index, other = random.sample(range(len(self.machines)), 2)
        machine, detail = self.machines[index], f"robot {index}"
        if fault == "network":
            detail = self._network.reshuffle()
            self._update_network.reshuffle()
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
        elif other < len(machine.robot.team.names):
            machine.robot.retire(other, self.machines[other].robot.own.incarnation)
            detail += f" is told that robot {other} is gone"
        self._log(f"{tick:4} {fault}: {detail}")

    def _heal(self, tick: int) -> None:
        """End the faults. Some crashed robots restart, and the rest are carried away."""
        self._network.healed = self._update_network.healed = True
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
            self._floor.heal(
                tick * self.team.period,
                (blocked_cells(x.robot, self.team) for x in self.machines if x.robot.job),
            )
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
        for index in (k for k in self._dead if k < len(robots[0].team.names)):
            robots[0].retire(index)
