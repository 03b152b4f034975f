"""A baseline with no territories: each robot goes to the lane that is most worth it.

This is the greedy idleness rule with shared intentions of SEBS (Portugal and Rocha, Robotics and
Autonomous Systems, 2013) and DTAG (Farinelli, Iocchi and Nardi, Autonomous Robots, 2017), written
here from their idea. A lane is worth its age to some power, over the time until it is swept. A
robot stamps the lane that it sets out for, so that those who hear of it leave it alone. The bodies,
the radio, the gossip of ages and the turns to charge are the product's own.

The constants are the best of 13 settings, with all at work on the office: powers of 0.6 to 4, lanes
of 10 to 80 cells, 0 to 3 m apart, and a lane's worth weighted by its length or not.
"""

from collections import deque
from contextlib import contextmanager
from functools import cache
from unittest.mock import patch

import numpy as np
from scipy.sparse.csgraph import dijkstra

from ros_dra.floor.lanes import in_lanes
from ros_dra.territory.connectivity import connected_components, side_pairs
from ros_dra.tours.patrol_itinerary import PatrolItinerary
from ros_dra.work.patrol.patrol import Patrol

POWER = 2.0
LONGEST_LANE = 40  # cells
TURNING = 2.0  # seconds to leave one lane and enter another
KEEP_APART = 1.5  # metres between a lane that it chooses and a robot that it hears


@cache
def lanes_of(floor, longest):
    """The fewest straight lanes, with the long ones cut into equal parts."""
    squares, (first, second) = floor.squares, side_pairs(floor)
    beside = np.abs(squares[first] - squares[second]).sum(axis=1) == 1
    first, second = first[beside], second[beside]
    joined = in_lanes(squares, first, second)
    labels = connected_components(first[joined], second[joined], np.zeros(len(floor), int))
    order = np.lexsort((squares.sum(axis=1), labels))
    whole = np.split(order, 1 + np.flatnonzero(np.diff(labels[order])))
    return [part for lane in whole for part in np.array_split(lane, -(-len(lane) // longest))]


class OneLaneAtATime(PatrolItinerary):
    """It reaches into the itinerary, since a planner is no public seam."""

    def begin(self, lanes, others):
        self.others = others
        self._duty, self._cells_in_lanes = frozenset(range(len(self._tried))), np.concatenate(lanes)
        self._lanes, self._ends = lanes, np.array([(lane[0], lane[-1]) for lane in lanes])
        self._lengths = np.array([len(lane) for lane in lanes])
        self.choices = 0

    def follow(self, now, here, route, skipped):
        if here is not None:
            self._missed(route)
            if len(self._order) < 4:
                self._choose(self._order[-1] if self._order else here)

    def _pass_on(self):
        (self._put_back or self._order).popleft()

    def _choose(self, start):
        costs, ages, lengths = self.ways.costs, self.ages, self._lengths
        metres = dijkstra(costs.floor.graph, indices=start)[self._ends]
        seconds = (metres.min(axis=1) + lengths * costs.floor.cell_size) / costs.speed + TURNING
        made = np.maximum(ages.made, self._tried)[self._cells_in_lanes]
        oldest = ages.now - np.minimum.reduceat(made, lengths.cumsum() - lengths)
        worth = oldest**POWER / seconds
        for other in self.others().values():
            apart = np.hypot(*(costs.floor.points[self._cells_in_lanes] - other).T)
            worth[np.minimum.reduceat(apart, lengths.cumsum() - lengths) < KEEP_APART] *= 1e-3
        best = int(worth.argmax())
        lane = self._lanes[best][:: -1 if metres[best].argmin() else 1]
        ages.made[lane], self.choices = ages.now, self.choices + 1
        self._order = deque([*self._order, *lane.tolist()])


class GreedyPatrol(Patrol):
    has_handed_over = True

    def __init__(self, *terms):
        super().__init__(*terms)
        self.tour.__class__ = OneLaneAtATime
        self.tour.begin(lanes_of(self.floor, LONGEST_LANE), self.peer_positions)

    def trade(self, gradient, request_within):
        self.seating = (self.tour.choices,)  # so that each choice is sent at once

    def ages_for(self, peers):
        return self.ages.codes()

    def hear_ages(self, packet):
        self.ages.hear(packet.clock, *packet.ages.unpack())

    def _update_tour(self, situation):
        self._follow_tour(situation.position)

    def keep_to_own_side(self, *_):
        pass


@contextmanager
def greedy_robots():
    """The robots that are made and run within this follow the greedy rule."""
    with patch("ros_dra.robot.assignment.Patrol", GreedyPatrol):
        yield
