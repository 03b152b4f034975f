"""Pauses and, where there are chargers, batteries that run low, for a trial on the two rooms."""

from collections.abc import Sequence
from dataclasses import replace
from random import Random

from ros_dra.charging.chargers import Charger, Chargers
from ros_dra.scenario.model import RobotSpec
from ros_dra.simulation.batteries import Batteries
from ros_dra.simulation.kinematics import Base
from ros_dra.simulation.simulated_robot import SimulatedRobot
from ros_dra.team.packets import TEAM
from ros_dra.team.team_config import TeamConfig

_CHARGERS = (Charger((0.4, 3.6)), Charger((5.6, 0.4)))
_RATE = 0.04  # faults in a step


def with_chargers(team: TeamConfig, random: Random) -> TeamConfig:
    """The team with one charger or two."""
    assert team.floor
    return replace(team, chargers=Chargers(team.floor, _CHARGERS[: random.randint(1, 2)]))


class ShiftFaults:
    """Call ``inflict`` at each faulty step, and ``heal`` at each one after."""

    def __init__(
        self,
        specs: Sequence[RobotSpec],
        bases: Sequence[Base],
        machines: Sequence[SimulatedRobot],
        random: Random,
    ) -> None:
        specs = [replace(spec, endurance=400.0, recharge=40.0) for spec in specs]
        self._batteries = Batteries(machines[0].robot.team, specs, bases)
        self._bases = bases
        self._machines = machines
        self._random = random

    def inflict(self) -> str | None:
        """Return the fault in words, if there is one."""
        random = self._random
        has_chargers = self._machines[0].robot.team.chargers is not None
        if has_chargers:
            self._batteries.advance()
        if random.random() > _RATE:
            return None
        faults = ("pause", "resume", "low") if has_chargers else ("pause", "resume")
        told, fault = random.randrange(len(self._bases)), random.choice(faults)
        if fault == "low":
            self._bases[told].battery = random.uniform(0.05, 0.5)
            return f"low battery: robot {told}"
        meant = random.randrange(TEAM, len(self._bases))
        if self._machines[told].running and meant < len(self._machines[told].robot.team.names):
            self._machines[told].robot.pause(meant, fault == "pause")
        return f"{fault}: robot {told} is told, for {'all' if meant == TEAM else meant}"

    def heal(self) -> None:
        """Keep the batteries full, and resume any robot that is paused."""
        for base, machine in zip(self._bases, self._machines, strict=True):
            base.battery = 1.0
            if machine.running and machine.robot.shift.paused:
                machine.robot.pause(TEAM, False)
