"""Jobs, calls and changes of mode for a trial. Their commands are lost, repeated and late."""

from collections.abc import Sequence
from dataclasses import replace
from random import Random

import numpy as np

from ros_dra.arrays import Mask
from ros_dra.floor.zones import Zone, zone_key
from ros_dra.simulation.faults.floor_check import FloorCheck, blocked_cells
from ros_dra.simulation.simulated_robot import SimulatedRobot
from ros_dra.team.orders import Kind, Order, Outcome
from ros_dra.team.packets import Command
from ros_dra.team.team_config import TeamConfig

_ROOM = Zone("room", ((4.0, 0.0), (6.0, 0.0), (6.0, 4.0), (4.0, 4.0)), 1)
_JOBS = Order("all", Kind.SWEEP), Order("room", Kind.SWEEP, zones=(zone_key(_ROOM.name),))
_KINDS = (*[Kind.SWEEP] * 6, *[Kind.VISIT] * 3, Kind.IDLE, Kind.PATROL, Kind.CANCEL)
_RATE = 0.03  # orders in a step
_LOSS, _LATEST = 0.3, 100  # ticks


def with_a_room(team: TeamConfig) -> TeamConfig:
    """The team with a zone that jobs can name."""
    return replace(team, zones=(_ROOM,))


class OrderFaults:
    """Call ``inflict`` at each faulty step, ``check`` at every one, and ``unmet`` once healed."""

    def __init__(
        self,
        team: TeamConfig,
        machines: Sequence[SimulatedRobot],
        floor: FloorCheck,
        random: Random,
    ) -> None:
        self._machines = machines
        self._floor = floor
        self._random = random
        self._team = team
        self._given: dict[Order, float] = {}
        self._blocked: Mask | bool = False
        self._last_under: dict[tuple[str, int], TeamConfig] = {}  # by job and robot
        self._ended: list[tuple[int, set[str]]] = [(0, set()) for _ in machines]

    def inflict(self, tick: int) -> str | None:
        """Send an order to one robot. Return it in words, if there is one."""
        random, floor, now = self._random, self._team.floor, tick * self._team.period
        assert floor
        if random.random() > _RATE:
            return None
        kind, machine = random.choice(_KINDS), random.choice(self._machines)
        order = Order(f"at {tick}", kind, place=random.choice(floor.waypoints), dwell=5.0)
        if kind == Kind.SWEEP:
            self._given.setdefault(order := random.choice(_JOBS), now)
        whom = *machine.robot.own.member_id, machine.robot.serial
        for _ in range(2):
            command = Command("order", *whom, order=order._replace(issued=now))
            machine.channel.send(command, tick, _LOSS, random.choice((0, _LATEST)))
        return f"order: robot {machine.robot.index} is told to {kind.name.lower()} ({order.id})"

    def check(self) -> str | None:
        """Name a robot that is on a job which its journal, and it, has known to be over."""
        for k, robot in enumerate(machine.robot for machine in self._machines):
            if self._ended[k][0] != robot.own.incarnation:
                self._ended[k] = robot.own.incarnation, set()
            if (job := robot.state.job) in self._ended[k][1]:
                return f"robot {k} does the job '{job}' twice"
            if self._machines[k].running and not robot.view.journal_error:
                self._ended[k][1].update(
                    each.id for each in robot.view.orders.orders if each.outcome
                )
            if job and robot.work:
                self._blocked |= blocked_cells(robot, self._team)
                self._last_under[job, k] = robot.team
        return None

    def unmet(self, now: float, members: Sequence[int]) -> str | None:
        """The operator gives each job again, as a timer would, and at last orders a patrol."""
        robots = [self._machines[k].robot for k in members if self._machines[k].running]
        for job, given_at in self._given.items() if robots else ():
            if not any(robot.view.orders.find(job) for robot in robots):
                robots[0].order(job._replace(issued=now))
            copies = [robot.view.orders.find(job) for robot in robots]
            if not all(copy and copy.outcome for copy in copies):
                return f"the job '{job.id}' has not ended for every robot"
            left = self._floor.left_since(now, given_at) & self._team.area(job.zones).cells
            for (name, _), team in self._last_under.items():
                if name == job.id:  # floor that an update has opened since is not its to sweep
                    left &= self._floor.cells_in(team)
            if (left := left & ~np.asarray(self._blocked)).any() and any(
                copy and copy.outcome == Outcome.DONE for copy in copies
            ):
                return f"the job '{job.id}' is done, and has left out {left.sum()} cells"
        if any(robot.view.orders.calls for robot in robots):
            return "a call is still open"
        if robots and robots[0].view.orders.mode == Kind.IDLE:
            robots[0].order(Order(f"at {now}", Kind.PATROL, now))
        is_idle = any(robot.view.orders.mode == Kind.IDLE for robot in robots)
        return "a robot is still idle" if is_idle else None
