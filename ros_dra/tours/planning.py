"""The planner: from the nodes that are due, to the order in which to drive them.

It first finds a short tour. Nodes that are due once are driven along it, from the robot to its
home. Those that fall due again and again are driven by ``stretches``, in the order of their ages,
for as long as that differs from the tour's. It reads only its request, so it can run on a thread.
"""

from collections.abc import Callable, Collection, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import dijkstra

from ros_dra.arrays import Floats
from ros_dra.floor.free_space import line_length
from ros_dra.tours.lap_plan import LapPlan, plan_body_lap, plan_point_lap
from ros_dra.tours.own_order import PassOrder, in_own_order, straight_runs
from ros_dra.tours.pass_order import path_of_passes, tour_of_passes
from ros_dra.tours.stretches import in_due_order
from ros_dra.tours.tour import plan_tour
from ros_dra.tours.travel_costs import TravelCosts
from ros_dra.tours.ways import Ways

FEWEST_CELLS = 4
"""A smaller tour says nothing of how fast a robot sweeps."""

MOST_LAPS = 1e5
"""An order for a floor that has long been as it is may last this many."""

_RENEW_AFTER = 0.15  # once this part of the nodes has changed, a whole new tour is tried
_SLOWER = 1.06  # so it is once obstacles have made the old one this much slower
_LEAST_GAIN = 0.02
_PAYS_BACK = 3  # laps; a new tour may put off the longest wait by what it saves in so many
_LATE = 1.5  # laps
_LEAST_RELIEF = 0.05  # of the longest wait, for which a longer tour is taken
_STARTS = 16  # places in a lap
_FOR_EVER = 1e6  # laps

# A place under a charging robot, or one whose news is stale, seems far older than the rest. It goes
# first, but its wait must not hide theirs.
_MOST, _FAR_OLDER = 0.97, 0.6  # of the nodes; laps


class Plan(NamedTuple):
    """What the planner returns."""

    costs: TravelCosts
    order: list[int]
    lap: LapPlan
    stretch: float | None
    """The lap over the time that its cells would take in one line at full speed."""
    tours: Mapping[int, list[int]] = {}
    """The short tour of each priority."""
    is_settled: bool = True
    """Whether the order is one to keep."""
    toured: frozenset[int] = frozenset()
    """The nodes at the last whole new tour."""
    is_long: bool = False
    """Whether the tour was made longer for the ages' sake.

    In a calm team it will soon be made short, so the stretch is an earlier one's.
    """


class Request(NamedTuple):
    """All that the planner knows of the present."""

    costs: TravelCosts
    nodes: frozenset[int]
    here: int


def plan_once(ways: Ways, request: Request, end: int) -> Plan:
    """From the robot, over the nodes, towards the ``end``."""
    costs, nodes, here = request
    if ways.roadmap:
        path = path_of_passes(ways.roadmap, costs, nodes, here, end)
        return Plan(costs, path, *_timed(ways, costs, path, line_length(costs.lap_points(path))))
    path = _opened(costs, plan_tour(costs, nodes), here, [end])
    return Plan(costs, path, *_timed(ways, costs, path, len(path) * costs.floor.cell_size))


def plan_laps(
    ways: Ways, request: Request, last: Plan, ages: Floats, in_one_line: float, laps: float
) -> Plan:
    """``last`` has its order as it is now due. ``laps`` is how long the new one may last.

    A settled order that needs only a repair is kept, whatever the ages.
    """
    costs, nodes, here = request
    if not nodes:
        return Plan(costs, [], LapPlan(0.0, {}), None)
    listed = np.fromiter(nodes, np.int64)
    ages = ages.clip(max=np.quantile(ages[listed], _MOST) + _FAR_OLDER * in_one_line / costs.speed)
    priorities = costs.floor.weights(listed)
    classes = {p: listed[priorities == p].tolist() for p in np.unique(priorities).tolist()}
    on_tour = last.is_settled and last.tours.keys() == classes.keys() == {1}
    old = {1: last.order} if on_tour else last.tours
    tours = {p: _tour(ways, costs, its, old.get(p, ())) for p, its in classes.items()}
    order = tours[1] if on_tour else in_due_order(costs, tours, ages, here, last.order, laps)
    plan = last._replace(costs=costs, tours=tours, order=order)
    if not old:
        plan = plan._replace(toured=nodes)

    is_rerouted, cost = costs.floor is not last.costs.floor, _cost(costs, tours)
    usual_cost = (last.stretch or np.inf) * in_one_line
    is_slower = is_rerouted and not last.is_long and cost > _SLOWER * usual_cost
    is_longer = plan.is_long and laps >= MOST_LAPS
    if is_slower or is_longer or len(nodes ^ plan.toured) > _RENEW_AFTER * len(nodes):
        plan, candidates = plan._replace(toured=nodes), []
        if laps > 1:
            candidates.append({p: _tour(ways, costs, its) for p, its in classes.items()})
        short = candidates[:]
        if is_longer:  # by how much, now that the floor has stayed as it is
            least = _cost(costs, candidates[0])
            plan = plan._replace(is_long=cost > (1 + _PAYS_BACK * _LEAST_GAIN) * least)
        may_be_late = classes.keys() == {1} and not on_tour
        if may_be_late and _longest_wait(request, ages, order) > _LATE * cost / costs.speed:
            candidates.append({1: _older_half_first(ways, request, ages)})
        for new in candidates:
            lasts = _FOR_EVER if on_tour else laps
            new_order = in_due_order(costs, new, ages, here, plan.order, lasts)
            plan = _better(
                request,
                ages,
                laps,
                plan,
                plan._replace(tours=new, order=new_order, is_long=new not in short),
            )
    return _finished(ways, request, last, plan, ages, in_one_line, laps)


def reordered(
    chooser: PassOrder, ways: Ways, task: Callable[[], Plan], ages: Floats, here: int
) -> Plan:
    """The task's plan in a user's own order, which never settles: the ages may change it."""
    plan, floor = task(), ways.whole_floor
    runs = (
        ways.roadmap.runs(plan.order) if ways.roadmap else straight_runs(floor.points, plan.order)
    )
    order = in_own_order(chooser, runs, floor.waypoints, ages, here) if runs else []
    return plan._replace(order=order, is_settled=not plan.tours)


def _better(request: Request, ages: Floats, laps: float, plan: Plan, new: Plan) -> Plan:
    """A shorter tour may put off the longest wait a little. A longer one must shorten it."""
    cost, new_cost = (max(_cost(x.costs, x.tours), 1e-9) for x in (plan, new))  # 0 for one cell
    gain = cost / new_cost - 1
    allowed = _PAYS_BACK * gain if gain > _LEAST_GAIN and laps > 1 else -_LEAST_RELIEF
    wait, new_wait = (_longest_wait(request, ages, each.order) for each in (plan, new))
    if new_wait > (1 + allowed) * wait:
        return plan
    toured = request.nodes if gain > 0 or laps == 1 else frozenset()
    return new._replace(toured=toured)


def _finished(
    ways: Ways,
    request: Request,
    last: Plan,
    plan: Plan,
    ages: Floats,
    in_one_line: float,
    laps: float,
) -> Plan:
    """Say whether the order has settled, and time the lap.

    With several priorities there is no one short tour to drift back to, so an order that was made
    to last is kept, and timed, unless a new one is much shorter.
    """
    costs, tours, order = plan.costs, plan.tours, plan.order
    (priority, tour), *others = tours.items()
    is_settled = laps >= MOST_LAPS if others else _is_like(order, tour * priority)
    if is_settled and not (others or last.is_settled):  # the ages may yet prove to be wrong
        is_settled = (
            _longest_wait(request, ages, order) <= _LATE * _cost(costs, tours) / costs.speed
        )
    if is_settled and not others:
        tours = {priority: (tour := order[: len(tour)])}

    # What a lap costs must not waver with the ages, or the borders would never rest.
    lap, stretch, timed_order = last.lap, last.stretch, last.order
    is_rerouted, is_kept = costs.floor is not last.costs.floor, others and is_settled
    if (
        tours != last.tours
        or is_rerouted
        or costs.speed != last.costs.speed
        or plan.is_long != last.is_long
        or (is_kept and not last.is_settled)
    ):
        ideal = tour * priority
        if others:
            ideal = in_due_order(costs, tours, np.zeros_like(ages), request.here, (), _FOR_EVER)
        if is_kept and costs.lap_cost(order) > _SLOWER * costs.lap_cost(ideal):
            order = _best_start(request, ages, ideal)
        lap, timed = _timed(ways, costs, timed_order := order if is_kept else ideal, in_one_line)
        stretch = stretch if plan.is_long and laps > 1 else timed
    if others and order != timed_order:
        lap = lap._replace(paces=_timed(ways, costs, order, in_one_line)[0].paces)
    return plan._replace(order=order, lap=lap, stretch=stretch, tours=tours, is_settled=is_settled)


def _cost(costs: TravelCosts, tours: Mapping[int, list[int]]) -> float:
    return sum(priority * costs.lap_cost(tour) for priority, tour in tours.items())


def _longest_wait(request: Request, ages: Floats, order: list[int]) -> float:
    """The greatest age, times its priority, at which the order first reaches a node."""
    reached = np.array(request.costs.timetable([request.here, *order])[1:])
    waits = (ages[order] + reached) * request.costs.floor.weights(np.array(order))
    return float(waits[np.unique(order, return_index=True)[1]].max())


def _best_start(request: Request, ages: Floats, order: list[int]) -> list[int]:
    """A closed order, turned so that the longest wait is least."""
    cuts = range(0, len(order), 1 + len(order) // _STARTS)
    turned = [(order[k:] + order[:k])[::way] for k in cuts for way in (1, -1)]
    return min(turned, key=lambda each: _longest_wait(request, ages, each))


def _older_half_first(ways: Ways, request: Request, ages: Floats) -> list[int]:
    """A short tour mixes old and young lanes so finely that no order of its stretches may serve."""
    costs, nodes, here = request
    by_age = sorted(nodes, key=lambda node: (-ages[node], node))
    old, young = by_age[: (len(nodes) + 1) // 2], by_age[(len(nodes) + 1) // 2 :]
    first = _opened(costs, _tour(ways, costs, old), here, young or old)
    return first + (
        _opened(costs, _tour(ways, costs, young), first[-1], first[:1]) if young else []
    )


def _opened(costs: TravelCosts, tour: list[int], start: int, ends: list[int]) -> list[int]:
    """Cut a closed tour where that makes the way from a start to any of the ends the shortest."""
    there, back = (
        dijkstra(costs.floor.graph, indices=x, min_only=True)[tour] for x in ([start], ends)
    )
    links = np.array([costs.links[a][b].cost for a, b in pairwise([tour[-1], *tour])])
    forwards, backwards = there + np.roll(back, 1) - links, np.roll(there, 1) + back - links
    cut = int(np.minimum(forwards, backwards).argmin())
    return (tour[cut:] + tour[:cut])[:: 1 if forwards[cut] <= backwards[cut] else -1]


def _tour(
    ways: Ways, costs: TravelCosts, nodes: Collection[int], previous: Sequence[int] = ()
) -> list[int]:
    if ways.roadmap:
        return tour_of_passes(ways.roadmap, costs, frozenset(nodes), previous)
    return plan_tour(costs, nodes, previous)


def _is_like(one: list[int], other: list[int]) -> bool:
    """Whether two closed orders have the same links."""
    a, b = ({frozenset(link) for link in pairwise([*each, *each[:1]])} for each in (one, other))
    return a == b


def _timed(
    ways: Ways, costs: TravelCosts, nodes: list[int], in_one_line: float
) -> tuple[LapPlan, float | None]:
    """The lap, and its stretch over the metres ``in_one_line``."""
    speed, walk = costs.speed, costs.walk(nodes)
    if ways.graph and ways.body:
        lap = plan_body_lap(ways.graph, ways.body, speed, walk)
    else:
        lap = plan_point_lap(costs.floor, speed, walk)
    # A point's tour is as long as its cells in one line, unless it goes to and fro for a zone.
    varies = ways.graph or costs.floor.priorities is not None
    is_telling = varies and in_one_line and len(set(nodes)) >= FEWEST_CELLS
    return lap, lap.seconds * speed / in_one_line if is_telling else None
