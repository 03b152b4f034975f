"""Solid bodies and boxes on the floor: the bases move together, see each other, and can collide."""

import math
from collections.abc import Hashable, Sequence
from functools import lru_cache

import numpy as np
from scipy.spatial import cKDTree

from ros_dra.arrays import Point
from ros_dra.floor.parking_spots import GAP, parking_spots
from ros_dra.floor.wall_distance import WallDistance
from ros_dra.motion.range_scan import RANGE, Scan
from ros_dra.motion.safe_speed import safe_gap
from ros_dra.motion.tracking.path_tracking import PERIOD
from ros_dra.scenario.boxes import MAX_BOXES, Box
from ros_dra.simulation.kinematics import Base, DifferentialBase, TrackPoint, commands_in
from ros_dra.simulation.range_sensor import box_points, disc_points, nearest_points, sees_disc
from ros_dra.team.team_config import TeamConfig

_SCAN_EVERY = 2  # commands, which makes ten scans a second
_USUAL = 0.2  # metres; larger bodies see each other from as large a gap
_NEAREST = 8  # a sensor sees no further robots in a crowd


class Solids:
    """Moves the bases, and first sets those with a body apart. The others pass through all things.

    A spare is off the floor until it is started.
    """

    def __init__(
        self, team: TeamConfig, bases: Sequence[Base], robots_collide: bool = True
    ) -> None:
        assert team.floor
        assert team.occupancy
        self.collisions = 0
        self.boxes: dict[Box, list[Point]] = {}
        """Those that stand, with their outlines."""
        self._team = team
        self._bases = bases
        self._robots_collide = robots_collide
        self._bodies = {k: b for k, b in enumerate(bases) if isinstance(b, DifferentialBase)}
        self._away = {robot for robot, base in enumerate(bases) if not base.running}
        self._walls = dict.fromkeys(self._bodies, team.driving_graph.walls) if self._bodies else {}
        self.waiting: list[Box] = []
        self._touching: set[tuple[int, Hashable]] = set()
        self._near: dict[int, list[int]] = {}
        self._hidden: dict[int, set[int]] = {}
        self._near_boxes: dict[int, list[Box]] = {}
        self._box_points: dict[int, list[Point]] = {}
        for base in self._bodies.values():
            base.radius, base.scan = team.radius_of(base.body), Scan()
        if robots_collide:
            starts = [base.position for base in self._bodies.values()]
            radii = [(b.radius, team.radius_at_walls(b.body)) for b in self._bodies.values()]
            spots = parking_spots(team.occupancy, team.floor.free_space, starts, radii)
            for base, spot in zip(self._bodies.values(), spots, strict=True):
                base.position = spot

    @property
    def stopped(self) -> list[int]:
        """The robots that are switched off, and stand in the way."""
        on_floor = self._on_floor if self._robots_collide else {}
        return [robot for robot, base in on_floor.items() if not base.running]

    def block(self, box: Box) -> None:
        """Put a box down, as soon as no robot is in its place."""
        if len(self.boxes) + len(self.waiting) < MAX_BOXES:
            self.waiting.append(box)
            self._put_boxes_down()

    def unblock(self, area: Box) -> None:
        """Take away each box whose centre is in an area."""
        self.waiting = [box for box in self.waiting if not area.holds_centre_of(box)]
        self.boxes = {
            box: ring for box, ring in self.boxes.items() if not area.holds_centre_of(box)
        }

    def carry_away(self, robot: int) -> None:
        """Take a stopped robot off the floor."""
        self._away.add(robot)

    def refit(self, robot: int, team: TeamConfig) -> None:
        """A robot has taken up a revision. A wall that this puts on top of it is no collision."""
        self._team = max(self._team, team, key=lambda each: each.version)
        if (base := self._bodies.get(robot)) and self._walls[robot] is not _real_walls(team):
            base.radius, self._walls[robot] = team.radius_of(base.body), _real_walls(team)
            self._touching.add((robot, "wall"))

    def drive(self, now: float, period: float) -> list[list[TrackPoint]]:
        """Move all the bases for a period, and return each one's track."""
        self._put_boxes_down()
        self._bring_on_spares()
        self._find_neighbours()
        tracks: list[list[TrackPoint]] = [[] for _ in self._bases]
        moves = {}
        for robot, base in enumerate(self._bases):
            if robot in self._near and base.running and base.battery:
                moves[robot] = self._bodies[robot].moves(now, period, tracks[robot])
            elif robot not in self._away or robot not in self._bodies:
                tracks[robot] = base.drive(now, period)
        count = 0
        while moves:
            if count % _SCAN_EVERY == 0:
                self._scan(is_last=count + _SCAN_EVERY >= commands_in(period))
            count += 1
            for robot, move in list(moves.items()):
                if (before := next(move, None)) is None:
                    del moves[robot]
                else:
                    self._bodies[robot].bumped = self._bumps(robot, before)
        self._check_walls()
        return tracks

    @property
    def _on_floor(self) -> dict[int, DifferentialBase]:
        return {k: base for k, base in self._bodies.items() if k not in self._away}

    def _put_boxes_down(self) -> None:
        for box in list(self.waiting):
            # It does not drop into a robot's stopping distance either.
            if all(
                box.distance(base.position) > base.radius + base.stopping_distance + GAP / 2
                for base in self._on_floor.values()
            ):
                self.waiting.remove(box)
                self.boxes[box] = self._team.open_floor.holding(box.outline())

    def _bring_on_spares(self) -> None:
        for robot in sorted(self._away & self._bodies.keys()):
            spare = self._bodies[robot]
            gaps = [box.distance(spare.position) for box in self.boxes]
            for other in self._on_floor.values() if self._robots_collide else ():
                reach = other.radius + other.stopping_distance
                gaps.append(math.dist(other.position, spare.position) - reach)
            if spare.running and min(gaps, default=math.inf) > spare.radius:
                self._away.remove(robot)

    def _find_neighbours(self) -> None:
        """Only a robot that has something in range needs to move in step with the others."""
        bodies, walls = self._on_floor, self._team.walls
        self._near, self._hidden, self._near_boxes, self._box_points = {}, {}, {}, {}
        numbers = list(bodies)
        others: dict[int, list[int]] = {}
        if self._robots_collide and len(bodies) > 1:
            points = np.array([base.position for base in bodies.values()])
            reach = RANGE + 2 * max(max(base.radius for base in bodies.values()) - _USUAL, 0.0)
            _, found = cKDTree(points).query(points, _NEAREST + 1, distance_upper_bound=reach)
            for robot, row in zip(numbers, found.tolist(), strict=True):
                others[robot] = [
                    numbers[k] for k in row if k < len(numbers) and numbers[k] != robot
                ]
        for robot, base in bodies.items():
            boxes = [box for box in self.boxes if box.distance(base.position) < RANGE]
            if not (boxes or others.get(robot)):
                base.scan = Scan()
                continue
            self._near[robot], self._near_boxes[robot] = others.get(robot, []), boxes
            self._hidden[robot] = set(self._near[robot])
            self._box_points[robot] = [
                point for b in boxes for point in box_points(walls, base.position, b, self.boxes[b])
            ]

    def _scan(self, is_last: bool) -> None:
        """The last scan of a period goes to the robot. The others only set the safe speed."""
        walls, floor, bodies = self._team.walls, self._team.open_floor, self._bodies
        for robot, near in self._near.items():
            base, hidden = bodies[robot], self._hidden[robot]
            here, until_next = base.position, base.speed * _SCAN_EVERY * PERIOD
            reach = (
                math.inf if is_last else base.radius + safe_gap(base.speed, base.body) + until_next
            )
            points = nearest_points(here, self._near_boxes[robot])
            for k in near:
                centre, radius = bodies[k].position, bodies[k].radius
                if math.dist(here, centre) - radius < reach and (
                    k not in hidden or sees_disc(walls, here, centre, radius)
                ):
                    hidden.discard(k)
                    points += disc_points(here, centre, radius)
            bodies[robot].scan = Scan(floor.holding(points) + self._box_points[robot])

    def _bumps(self, robot: int, before: Point) -> bool:
        """Whether the robot's last move has run into something, and must be taken back."""
        base, bumps = self._bodies[robot], False
        here = base.position
        for k in self._near[robot]:
            other = self._bodies[k]
            apart = math.dist(here, other.position)
            gap = apart - base.radius - other.radius
            if gap < 0 or self._touching:
                self._note(min(robot, k), max(robot, k), gap)
                bumps |= gap < 0 and apart < math.dist(before, other.position)
        for box in self._near_boxes[robot]:
            self._note(
                robot, box, gap := box.distance(here) - self._team.radius_at_walls(base.body)
            )
            bumps |= gap < 0 and box.distance(here) < box.distance(before)
        return bumps

    def _check_walls(self) -> None:
        for walls in dict.fromkeys(self._walls.values()):
            if bodies := {k: b for k, b in self._on_floor.items() if self._walls[k] is walls}:
                room = walls.clearance([base.position for base in bodies.values()])
                for (robot, base), clearance in zip(bodies.items(), room.tolist(), strict=True):
                    self._note(robot, "wall", clearance - self._team.radius_at_walls(base.body))

    def _note(self, robot: int, thing: Hashable, gap: float) -> None:
        """A touch counts once, until the two have parted by a centimetre."""
        if gap > 0.01:
            self._touching.discard((robot, thing))
        elif gap < 0 and (robot, thing) not in self._touching:
            self._touching.add((robot, thing))
            self.collisions += 1


@lru_cache(maxsize=64)
def _real_walls(team: TeamConfig) -> WallDistance:
    """Without the keep-outs, which an update may put where a robot is."""
    assert team.occupancy
    return WallDistance(team.occupancy.as_mapped())
