"""Run a scenario without ROS. One seed gives the same run every time."""

from collections.abc import Iterator
from contextlib import suppress

from ros_dra.allocation.solver import Infeasible, optimum
from ros_dra.errors import faults_at
from ros_dra.robot.state import State
from ros_dra.scenario.prepared import PreparedScenario
from ros_dra.simulation.revisions import with_updates
from ros_dra.simulation.simulated_robot import SimulatedRobot
from ros_dra.simulation.world import World, WorldState

DEFAULT_DURATION = 3600.0
_LONGEST_JOB = 50  # times that of the slowest robot's equal share


def longest_run(prepared: PreparedScenario) -> float:
    """The scenario's duration. A job that has none needs a limit too, since it may be paused."""
    scenario = prepared.scenario
    if scenario.duration or not scenario.once:
        return scenario.duration or DEFAULT_DURATION
    slowest = min(robot.speed for robot in scenario.robots)
    metres = prepared.team.demand / scenario.sweep_width / len(scenario.robots)
    return max(DEFAULT_DURATION, _LONGEST_JOB * metres / slowest)


def check_costs(prepared: PreparedScenario) -> None:
    """Raise InputError unless every cost loads and there is an optimum to compare with."""
    prepared = with_updates(prepared)
    with faults_at(prepared.scenario.path):
        states = [
            SimulatedRobot.in_scenario(prepared, k).robot.state
            for k in range(len(prepared.team.names))
        ]
        with suppress(Infeasible):  # as it can be only with the spares' least shares counted
            costs, limits = [s.cost for s in states], [s.limits for s in states]
            optimum(costs, limits, prepared.team.demand, [s.weight for s in states])


class Simulation:
    """The world, and a simulated computer for each robot."""

    def __init__(self, prepared: PreparedScenario) -> None:
        prepared = with_updates(prepared)
        self.world = World(prepared, longest_run(prepared))
        self.robots = [
            SimulatedRobot.in_scenario(prepared, index) for index in range(len(prepared.team.names))
        ]
        self._period = prepared.team.period
        self._once = prepared.scenario.once
        self._on_map = prepared.team.floor is not None

    def __iter__(self) -> Iterator[tuple[WorldState, list[State | None]]]:
        """Yield each tick's world state, and the robots' states after their step in it."""
        world, robots = self.world, self.robots
        while True:
            truth = world.truth
            tick, loss, delay = truth.tick, truth.radio.loss, truth.radio.delay / self._period
            sent = [
                simulated.step(tick, position, battery, truth.events, scan)
                for simulated, position, battery, scan in zip(
                    robots, truth.believed, truth.batteries, truth.scans, strict=True
                )
            ]
            for link in truth.links:
                for a, b in link, link[::-1]:
                    sender, receiver = robots[a], robots[b]
                    for addressed in sent[a] if sender.robot.team is receiver.robot.team else ():
                        if addressed.is_for(b):
                            receiver.channel.send(addressed.packet, tick, loss, delay)
                    if receiver.updates:
                        for data in sender.revision_packets:
                            receiver.updates.channel.send(data, tick, loss, delay)
            yield truth, [simulated.state for simulated in robots]
            if world.over:
                return
            if self._once:
                world.follow_job([k for k, each in enumerate(robots) if each.robot.shift.finished])
            for index, simulated in enumerate(robots):
                if simulated.revision:
                    world.follow_revision(index, simulated.revision)
            if self._on_map:
                for simulated, base in zip(robots, world.bases, strict=True):
                    base.follow(simulated.robot.route)
                    base.speed_limit = simulated.robot.speed_limit
            world.advance()
