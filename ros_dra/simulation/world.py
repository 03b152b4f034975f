"""The simulation's ground truth: where the robots are, and who is in range. No robot reads it."""

import math
from collections import Counter, deque
from collections.abc import Container, Sequence
from dataclasses import replace
from random import Random
from typing import NamedTuple

from ros_dra.arrays import Point
from ros_dra.errors import faults_at
from ros_dra.motion.range_scan import Scan
from ros_dra.scenario.boxes import Box
from ros_dra.scenario.model import BOX_KEYS, UPDATE, Event, Radio
from ros_dra.scenario.prepared import PreparedScenario
from ros_dra.simulation.batteries import Batteries
from ros_dra.simulation.kinematics import Base, anywhere, make_base
from ros_dra.simulation.localiser import Localiser
from ros_dra.simulation.radio import Pair, links_among
from ros_dra.simulation.revisions import stages_of
from ros_dra.simulation.solids import Solids
from ros_dra.team.orders import Kind, Order
from ros_dra.team.packets import PAUSE_VERBS


class WorldState(NamedTuple):
    """The world at one tick."""

    tick: int
    time: float
    positions: list[Point]
    running: list[bool]
    speeds: list[float]
    """The most that each drives at: what it asks for, or less if its wheels deliver less."""
    batteries: list[float]
    links: list[Pair]
    radio: Radio
    turns: list[tuple[float, int, float, float]]
    """Since the last tick: the points of the robots' tracks, as time, robot, x and y."""
    events: list[Event]
    """What has just happened."""
    scans: Sequence[Scan | None] = ()
    boxes: Sequence[Box] = ()
    boxes_due: Sequence[Box] = ()
    """Those that wait for a robot to leave their place."""
    stopped: Sequence[int] = ()
    """The solid robots that are switched off."""
    collisions: int = 0
    flat_batteries: int = 0
    believed: Sequence[Point] = ()
    """The positions as the robots have them. So are the scans."""


class World:
    """Give each base its route, then call ``advance``, until the run is ``over``."""

    def __init__(self, prepared: PreparedScenario, duration: float | None) -> None:
        scenario = prepared.scenario
        self._prepared = prepared
        self._stages = stages_of(prepared)
        self._team = team = self._stages[0].team if self._stages else prepared.team
        self._revisions: dict[int, int] = {}
        self._random = Random(f"{scenario.seed} world")
        self._radio = scenario.radio
        self._events = deque(scenario.events)
        self._orders: Counter[Kind] = Counter()
        self._last_tick: float | None = (
            max(1, round(duration * scenario.rate)) if duration else None
        )
        self.bases = [
            make_base(spec, start or anywhere(scenario.arena, self._random))
            for spec, start in zip(scenario.robots, prepared.starts, strict=True)
        ]
        for k, base in enumerate(self.bases if scenario.map and scenario.pose_error else ()):
            base.localiser = Localiser(team, Random(f"{scenario.seed} localiser {k}"))
        self._solids: Solids | None = None
        if scenario.map and any(robot.body for robot in scenario.robots):
            with faults_at(scenario.path):
                self._solids = Solids(team, self.bases, scenario.solid)
        self._batteries = Batteries(team, scenario.robots, self.bases)
        self.truth: WorldState = self._truth(
            0, [(0.0, k, *base.position) for k, base in enumerate(self.bases)]
        )

    @property
    def over(self) -> bool:
        """Whether the present tick is the last."""
        return self.truth.tick == self._last_tick

    def follow_job(self, finished: Container[int]) -> None:
        """End a job when each robot that can drive has ``finished``, or none runs and none will."""
        running = [robot for robot, on in enumerate(self.truth.running) if on]
        waited_for = [robot for robot in running if self.truth.batteries[robot]] or running
        if (running or not self._events) and all(robot in finished for robot in waited_for):
            self._last_tick = min(self.truth.tick + 1, self._last_tick or math.inf)

    def follow_revision(self, robot: int, number: int) -> None:
        """A robot's base, and the walls that it can touch, are those of its own revision."""
        if self._revisions.get(robot) == number:
            return
        (_, team, specs), base = self._stages[number], self.bases[robot]
        self._revisions[robot] = number
        if robot not in team.removed:
            base.refit(specs[robot])
            self._batteries.refit(robot, specs[robot])
        if base.localiser:
            base.localiser = Localiser(
                team, Random(f"{self._prepared.scenario.seed} {robot} {number}")
            )
        if self._solids:
            self._solids.refit(robot, team)

    def inject(self, event: Event) -> None:
        """Make something happen at the next tick."""
        due = next((k for k, e in enumerate(self._events) if e.at > self.truth.time), None)
        self._events.insert(len(self._events) if due is None else due, event._replace(at=0.0))

    def advance(self) -> WorldState:
        """Move everything on by one period."""
        scenario, now, period = self._prepared.scenario, self.truth.time, self._prepared.team.period
        for base in () if scenario.map else self.bases:
            base.roam(scenario.arena, self._random)
        solids = self._solids
        tracks = solids.drive(now, period) if solids else [b.drive(now, period) for b in self.bases]
        self._batteries.advance()
        turns = [(t, robot, x, y) for robot, track in enumerate(tracks) for t, x, y in track]
        self.truth = self._truth(self.truth.tick + 1, turns)
        return self.truth

    def _given(self, event: Event) -> Event:
        order = Order.from_numbers(event.order)
        self._orders[order.kind] += 1
        name = order.id or f"{order.kind.name.lower()}-{self._orders[order.kind]}"
        numbers = order._replace(id=name, issued=event.at).numbers()
        return event._replace(order=numbers, reaches=self._near_the_operator())

    def _near_the_operator(self) -> list[int]:
        """The operator stands at the start, and goes to the nearest robot if none is in range."""
        start = self._team.floor.start if self._team.floor else (0.0, 0.0)
        apart = {
            k: math.dist(base.position, start) for k, base in enumerate(self.bases) if base.running
        }
        reach = max(self._radio.range, min(apart.values(), default=0.0))
        return [robot for robot, metres in apart.items() if metres <= reach]

    def _truth(self, tick: int, turns: list[tuple[float, int, float, float]]) -> WorldState:
        time, bases = tick / self._prepared.scenario.rate, self.bases
        events = []
        while self._events and self._events[0].at <= time:
            events.append(event := self._events.popleft()._replace(at=time))
            if event.order:
                events[-1] = self._given(event)
            elif event.key == UPDATE:
                self._team = self._stages[int(event.value)].team
                self._batteries.place_chargers(self._team)
                events[-1] = event._replace(reaches=self._near_the_operator())
            elif event.key in BOX_KEYS:
                if self._solids:
                    getattr(self._solids, event.key)(Box.parse(str(event.value)))
            elif event.value in PAUSE_VERBS:
                pass  # only the robots' computers know of it
            elif event.robot is None:
                self._radio = replace(self._radio, **{event.key: event.value})  # type: ignore[arg-type]
            else:
                turns += [(t, event.robot, x, y) for t, x, y in bases[event.robot].mark(time)]
                _apply_event(bases[event.robot], event)
        positions = [base.position for base in bases]
        running = [base.running for base in bases]
        transmitting = [robot for robot, on in enumerate(running) if on]
        before = self.truth.links if tick else []
        links = links_among(positions, transmitting, self._radio, self._team.occupancy, before)
        speeds, batteries = [base.top_speed for base in bases], [base.battery for base in bases]
        truth = WorldState(
            tick, time, positions, running, speeds, batteries, links, self._radio, turns, events
        )
        believed, scans = zip(*(base.sensed() for base in bases), strict=True)
        truth = truth._replace(scans=scans, believed=believed, flat_batteries=self._batteries.flat)
        if solids := self._solids:
            return truth._replace(
                boxes=[*solids.boxes],
                boxes_due=[*solids.waiting],
                stopped=solids.stopped,
                collisions=solids.collisions,
            )
        return truth


def _apply_event(base: Base, event: Event) -> None:
    if event.key == "speed":
        base.speed = float(event.value)
    elif event.key == "actual_speed":
        base.actual_speed = float(event.value)
    elif event.key == "battery":
        base.battery = float(event.value)
    elif event.value in ("crash", "restart", "wipe", "join"):
        base.running = event.value != "crash"
