"""Answer a call to a place: the robot that can be there soonest goes.

This is an auction with no auctioneer, as in CBAA (Choi, Brunet and How, IEEE Transactions on
Robotics, 2009). A robot that can beat the bid that it knows bids, and sets out at once. It turns
back when it hears of a better one. The robot that goes lowers its bid as it nears the place, so a
bid that stands for too long shows that it has stopped, and a new round begins.
"""

import math
from dataclasses import dataclass

from scipy.sparse.csgraph import dijkstra

from ros_dra.arrays import Floats
from ros_dra.floor.places import Place, place_at
from ros_dra.team.orders import Bid, Order, Outcome
from ros_dra.territory.summary import NOBODY
from ros_dra.work.intent import Behaviour, Intent, Situation
from ros_dra.work.stop import Stop
from ros_dra.work.trip import sure_range
from ros_dra.work.work import Work

# In seconds.
UNANSWERED = 60.0
"""A call fails when no robot has bid for this long."""
_START, _UNDOCKING = 1.0, 8.0
_OUTBID = 2.0  # for which a robot that is docked, or sees a nearer one, waits for its bid
_HAND_OVER = 6.0  # by which a late bid must win, since the two robots would meet
_SILENT_IN_RANGE = 15.0
_LAPSES = 60.0  # beyond twice what the bid said, or a lap if that is longer
_CLEARLY = 1.3  # times as long
_RENEW = 0.8  # of its bid


@dataclass
class _Call:
    place: Place
    bid: Bid
    heard_at: float
    bid_at: float
    won_at: float = math.inf
    metres: Floats | None = None
    ways: int = -1
    has_given_up: bool = False


class Calls(Behaviour):
    """Call ``step`` once in each period. A robot goes to the calls that it holds in turn."""

    def __init__(self, work: Work) -> None:
        self._work = work
        self._view = work.view
        self._calls: dict[str, _Call] = {}
        self._going: tuple[str, Stop] | None = None

    def step(self, situation: Situation, is_free: bool, is_docked: bool) -> None:
        """A robot that is not free gives up the calls that it holds."""
        view, orders = self._view, self._view.orders.calls
        self._calls = {order.id: self._known(order) for order in orders}
        before, self._going = self._going, None
        busy_for = _START + _UNDOCKING * is_docked
        for order in orders:
            call = self._calls[order.id]
            is_able = is_free and not call.has_given_up
            seconds = busy_for + self._seconds_to(call, situation) if is_able else math.inf
            if order.bid.robot != view.robot:
                later = self._outbid(order, call, seconds)
            elif before and before[0] == order.id:
                later = self._progress(order, call, seconds, before[1], is_free)
            else:
                later = order._replace(bid=order.bid if seconds < math.inf else _next(order.bid))
            view.orders.merge([later])
            call = self._known(later)
            holds = later.bid.robot == view.robot and not later.outcome
            call.won_at = min(call.won_at, view.now) if holds else math.inf
            if holds:
                busy_for = later.bid.seconds + order.dwell
                if before and before[0] == order.id:
                    self._going = before
                if view.now >= call.won_at + _OUTBID or not (is_docked or self._has_rival(call)):
                    self._going = self._going or (order.id, self._set_out(later, call))

    def wants_wheel(self, situation: Situation) -> bool:
        return self._going is not None

    def steer(self, situation: Situation) -> Intent:
        assert self._going
        return self._going[1].steer(situation)

    def _known(self, order: Order) -> _Call:
        now, floor = self._view.now, self._work.ways.whole_floor
        call = self._calls.get(order.id) or _Call(place_at(floor, order.place), order.bid, now, now)
        if call.bid != order.bid:
            call.bid, call.bid_at = order.bid, now
        return call

    def _has_rival(self, call: _Call) -> bool:
        """Whether a robot in range seems able to be there sooner."""
        view, metres, members = self._view, call.metres, self._view.membership.members
        cells = {k: contact.summary.cell for k, contact in view.contacts.items() if k in members}
        cells[view.robot] = self._work.summary.cell
        if metres is None or cells[view.robot] == NOBODY:
            return False
        seconds = {
            k: metres[at] / (members[k].sweep_speed or 1e-3)
            for k, at in cells.items()
            if at != NOBODY
        }
        return bool(seconds[view.robot] > _CLEARLY * min(seconds.values()) + _OUTBID)

    def _set_out(self, order: Order, call: _Call) -> Stop:
        reasons = "answering a call", "at a call"
        return Stop(self._work, call.place, order.bid.seconds, order.dwell, reasons, hurries=True)

    def _seconds_to(self, call: _Call, situation: Situation) -> float:
        ways, navigator = self._work.ways, self._work.navigator
        if situation.position is None:
            return math.inf
        if call.metres is None or call.ways != ways.revision:
            call.metres = dijkstra(ways.costs.floor.graph, indices=call.place.cell)
            call.ways = ways.revision
        metres = float(call.metres[ways.whole_floor.nearest(situation.position)])
        return metres / situation.speed * navigator.timer.so_far

    def _outbid(self, order: Order, call: _Call, seconds: float) -> Order:
        """Of a call that another robot holds, or nobody."""
        view, bid = self._view, order.bid
        waited = view.now - call.bid_at
        if bid.robot != NOBODY and self._has_lapsed(order, waited):
            return (
                order._replace(outcome=Outcome.DONE)
                if bid.has_arrived
                else order._replace(bid=_next(bid))
            )
        is_under_way = view.now > call.heard_at + _OUTBID and bid.robot != NOBODY
        if seconds < bid.seconds - waited - _HAND_OVER * is_under_way:
            return order._replace(bid=Bid(bid.round, seconds, view.robot))
        is_unanswered = bid.robot == NOBODY and waited > UNANSWERED
        return order._replace(outcome=Outcome.FAILED) if is_unanswered else order

    def _has_lapsed(self, order: Order, waited: float) -> bool:
        """Where robots can be out of range, silence means little, and a second robot may go."""
        view, work, bid = self._view, self._work, order.bid
        if sure_range(work) >= work.floor.span and not view.peers.lossy:
            return view.roster.silence(view.now, bid.robot) > _SILENT_IN_RANGE
        return waited > 2 * bid.seconds + order.dwell + max(_LAPSES, work.lap_time)

    def _progress(
        self, order: Order, call: _Call, seconds: float, stop: Stop, is_free: bool
    ) -> Order:
        """Of the call that this robot is on."""
        bid = order.bid
        if stop.has_arrived:
            outcome = Outcome.DONE if stop.is_over or not is_free else Outcome.OPEN
            return order._replace(bid=bid._replace(seconds=0.0), outcome=outcome)
        if stop.has_failed or not is_free:
            call.has_given_up = stop.has_failed
            return order._replace(
                bid=_next(bid), outcome=Outcome.DONE if bid.has_arrived else order.outcome
            )
        return (
            order._replace(bid=bid._replace(seconds=seconds))
            if seconds < _RENEW * bid.seconds
            else order
        )


def _next(bid: Bid) -> Bid:
    return Bid(bid.round + 1)
