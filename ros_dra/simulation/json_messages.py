"""The world state, the tick inputs and the robots' states, as JSON for ``std_msgs/String``."""

import json
import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ros_dra.allocation.costs import Cost, Limits
from ros_dra.arrays import Point
from ros_dra.motion.range_scan import Scan
from ros_dra.robot.state import LedgerSnapshot, State
from ros_dra.scenario.boxes import Box
from ros_dra.scenario.model import Event, Radio
from ros_dra.simulation.world import WorldState
from ros_dra.team.capabilities import cost_text, parse_cost
from ros_dra.team.member_status import Status
from ros_dra.team.orders import Order
from ros_dra.team.packets import PAUSE_VERBS
from ros_dra.territory.ownership import Runs

FORMAT = 1

_FOR_ALL = ("retire", *PAUSE_VERBS)


class TickInput(NamedTuple):
    """What the simulator tells one robot at a tick."""

    tick: int
    position: Point
    peers: Sequence[int]
    loss: float
    delay: float
    battery: float
    events: Sequence[Event]
    scan: Scan | None = None


def tick_inputs_of(truth: WorldState) -> list[TickInput]:
    """Each robot's input. It gets its own events, and every order to retire, pause or resume."""
    peers: list[list[int]] = [[] for _ in truth.positions]
    for a, b in truth.links:
        peers[a].append(b)
        peers[b].append(a)
    loss, delay = truth.radio.loss, truth.radio.delay
    told = [event for event in truth.events if event.key != "actual_speed"]
    return [
        TickInput(
            truth.tick,
            truth.believed[robot],
            peers[robot],
            loss,
            delay,
            battery,
            [e for e in told if robot in (e.robot, *e.reaches) or e.value in _FOR_ALL],
            truth.scans[robot],
        )
        for robot, battery in enumerate(truth.batteries)
    ]


def write_tick_input(tick_input: TickInput) -> str:
    """The text of ``links``."""
    return _dump(tick_input._asdict())


def read_tick_input(text: str) -> TickInput:
    """Undo ``write_tick_input``."""
    fields = _load(text)
    fields["position"] = tuple(fields["position"])
    fields["events"] = [Event(*event) for event in fields["events"]]
    if fields.get("scan"):
        fields["scan"] = Scan([tuple(point) for point in fields["scan"][0]])
    return TickInput(**fields)


def write_truth(truth: WorldState, silent: Sequence[int], last: bool) -> str:
    """The text of ``/world``. The silent robots' processes have stopped answering."""
    return _dump(
        truth._asdict()
        | {"scans": (), "believed": (), "radio": vars(truth.radio), "silent": silent, "last": last}
    )


def read_truth(text: str) -> tuple[WorldState, list[int], bool]:
    """Undo ``write_truth``."""
    fields = _load(text)
    silent, last = fields.pop("silent"), fields.pop("last")
    for key in ("positions", "links", "turns"):
        fields[key] = [tuple(row) for row in fields[key]]
    for key in ("boxes", "boxes_due"):
        fields[key] = [Box(*box) for box in fields.get(key, ())]
    fields["radio"] = Radio(**fields["radio"])
    fields["events"] = [Event(*event) for event in fields["events"]]
    return WorldState(**fields), silent, last


def write_state(tick: int, state: State | None, telemetry: dict[str, Any] | None = None) -> str:
    """The text of ``state``. Whole numbers are quanta, and a missing limit is null."""
    if state is None:
        return _dump({"tick": tick})
    ledger, runs, limits = state.ledger, state.territory, state.limits
    links = [(*member_id, *totals) for member_id, totals in ledger.links.items()]
    return _dump(
        {
            "tick": tick,
            "share": state.share,
            "duty": state.duty,
            "heard": state.heard,
            "lap": state.lap,
            "unreachable": state.unreachable,
            "activity": state.activity,
            "covering": state.covering,
            "reason": state.reason,
            "tool_on": state.tool_on,
            "checkpoint": state.checkpoint,
            "cost": cost_text(state.cost),
            "limits": [x if math.isfinite(x) else None for x in (limits.low, limits.high)],
            "books": {
                "incarnation": ledger.incarnation,
                "standing": ledger.status,
                "held": ledger.held,
                "extra": ledger.extra,
                "links": links,
                "retired": sorted(ledger.retired),
            },
            "territory": None if runs is None else {k: v.tolist() for k, v in vars(runs).items()},
        }
        | (
            {"job": state.job, "orders": [o.numbers() for o in state.orders]}
            if state.orders
            else {}
        )
        | ({"revision": state.revision} if state.revision else {})
        | ({"weight": state.weight} if state.weight != 1 else {})
        | ({"telemetry": telemetry} if telemetry else {})
    )


def read_limits(value: Sequence[float | None]) -> Limits:
    """Those of a state."""
    low, high = value
    return Limits(-math.inf if low is None else low, math.inf if high is None else high)


class StateReader:
    """Reads one robot's states. What has not changed stays the same object.

    A user's own cost is never taken from a topic: ``own_cost`` stands for it.
    """

    def __init__(self, own_cost: Cost) -> None:
        self._own_cost = own_cost
        self._fields: dict[str, Any] = {}
        self._values: dict[str, Any] = {"territory": None, "cost": own_cost}

    def read(self, text: str) -> tuple[int, State | None]:
        """Undo ``write_state``."""
        fields = _load(text)
        tick = fields.pop("tick")
        fields.pop("telemetry", None)
        if not fields:
            return tick, None
        for key, value in fields.items():
            if key not in self._fields or value != self._fields[key]:
                self._values["ledger" if key == "books" else key] = self._convert(key, value)
        self._fields = fields
        self._values["weight"] = fields.get("weight", 1.0)
        if "orders" not in fields:
            self._values |= {"job": "", "orders": ()}
        return tick, State(**self._values)

    def _convert(self, key: str, value: Any) -> Any:
        if key == "cost":
            return parse_cost(value) if value else self._own_cost
        if key == "limits":
            return read_limits(value)
        if key in ("unreachable", "covering"):
            return tuple(value)
        if key == "orders":
            return tuple(map(Order.from_numbers, value))
        if key == "books":
            links = {(row[0], row[1]): tuple(row[2:]) for row in value["links"]}
            return LedgerSnapshot(
                value["incarnation"],
                Status(value["standing"]),
                value["held"],
                value["extra"],
                links,
                frozenset(value["retired"]),
            )
        if key == "territory" and value:
            return Runs(**{name: np.array(column, np.int64) for name, column in value.items()})
        return value


def _dump(fields: dict[str, Any]) -> str:
    return json.dumps({"format": FORMAT} | fields, separators=(",", ":"))


def _load(text: str) -> dict[str, Any]:
    fields: dict[str, Any] = json.loads(text)
    del fields["format"]
    return fields
