"""Robot processes on real rclpy, with the test in the simulator's place."""

import json
from contextlib import ExitStack

import pytest
from ros_support import ROS_DRA, ros_bench, running
from teams import TRIO, StandingTeam, prepare, write_scenario

# isort: split
from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import PointStamped
from nav_msgs.msg import Path
from rcl_interfaces.srv import SetParameters
from rclpy.parameter import Parameter
from rclpy.serialization import serialize_message
from std_msgs.msg import Float64, Float64MultiArray, String

from ros_dra.nodes.conversions import to_seconds
from ros_dra.nodes.radio.peer_transport import to_array, to_frame
from ros_dra.nodes.topics import LATEST, RADIO, TICKS
from ros_dra.simulation.json_messages import TickInput, write_tick_input
from ros_dra.team.packets import Heartbeat, RelayedTransfer
from ros_dra.wire.codec import Codec
from ros_dra.wire.frame import MAX_NUMBERS

NAMES = ("scout", "mule")


class Pair:
    """Two robots, each in its own process."""

    def __init__(self, bench):
        self.bench, self.now, probe = bench, -1, bench.probe
        self._tick_inputs = [probe.create_publisher(String, f"/{n}/links", TICKS) for n in NAMES]
        self._states = [bench.collect(String, f"/{n}/state", TICKS) for n in NAMES]

    def tick(self, in_range=True):
        self.now += 1
        for k in (0, 1):
            self._tick_inputs[k].publish(
                String(
                    data=write_tick_input(
                        TickInput(self.now, (1.25, 1.25), [1 - k] * in_range, 0, 0, 1, [])
                    )
                )
            )
        self.bench.until(lambda: all(len(states) > self.now for states in self._states))
        return [json.loads(states[-1].data) for states in self._states]

    def tick_until(self, condition):
        return self.bench.until(lambda: condition(*self.tick()))

    def listeners(self):
        found = [self.bench.probe.get_subscriptions_info_by_topic(f"/{n}/gradient") for n in NAMES]
        return [[info.node_namespace for info in infos] for infos in found]

    def set(self, name, value):
        client = self.bench.probe.create_client(SetParameters, "/scout/robot/set_parameters")
        self.bench.until(client.service_is_ready)
        request = SetParameters.Request(
            parameters=[Parameter(name, value=value).to_parameter_msg()]
        )
        calls = []
        # A reply is lost if the server has yet to discover the client, so ask until one comes.
        while not any(call.done() for call in calls):
            calls.append(client.call_async(request))
            self.bench.executor.spin_until_future_complete(calls[-1], 2.0)
            assert len(calls) < 40
        return next(call for call in calls if call.done()).result().results[0]


@pytest.fixture
def start(tmp_path):
    with ExitStack() as stack:

        def start(*options, **keys):
            bench = stack.enter_context(ros_bench())
            scenario = write_scenario(tmp_path, robots=TRIO[:2], **keys)
            for name in NAMES:
                stack.enter_context(
                    running(*ROS_DRA, "node", "robot", name, "--scenario", scenario, *options)
                )
            return Pair(bench)

        yield start


@pytest.mark.long
@pytest.mark.slow
def test_a_neighbour_crosses_the_edge_of_range_200_times_each_way(start):
    pair = start(demand=140)
    for _ in range(200):
        heard = [state["heard"] for state in pair.tick(in_range=False)]
        pair.bench.until(lambda: pair.listeners() == [[], []])
        pair.tick_until(
            lambda a, b, heard=heard: a["heard"] > heard[0] + 1 and b["heard"] > heard[1] + 1
        )
        pair.bench.until(lambda: pair.listeners() == [["/mule"], ["/scout"]])
    pair.tick_until(lambda a, b: a["books"]["held"] + b["books"]["held"] == 2 * 2**20)
    assert [state["share"] for state in pair.tick()] == pytest.approx([100, 40], rel=1e-3)


def test_a_robot_publishes_its_gradient_share_route_and_tour(start):
    pair = start()
    bench = pair.bench
    gradients = bench.collect(Float64MultiArray, "/scout/gradient", RADIO)
    shares = bench.collect(Float64, "/scout/share", LATEST)
    routes, tours = (bench.collect(Path, f"/scout/{name}", LATEST) for name in ("route", "tour"))
    pair.tick_until(
        lambda a, b: abs(a["share"] / b["share"] - 2.5) < 1e-4 and gradients and tours and routes
    )
    scout, _ = pair.tick()
    bench.until(lambda: shares and shares[-1].data == scout["share"])
    bench.until(lambda: to_seconds(routes[-1].header.stamp) == pair.now / 2)
    assert routes[-1].header.frame_id == "map"
    assert len(routes[-1].poses) > 1
    assert tours[-1].poses[0].pose.position == tours[-1].poses[-1].pose.position

    frame = to_frame(next(m for m in reversed(gradients) if m.layout.dim[2].label == "gradient"))
    assert frame.numbers[7] == pytest.approx(pair.now / 2, abs=5)  # the stamp
    assert frame.numbers[8] == pytest.approx(scout["share"] / 0.5, rel=0.01)  # the lap time


def test_the_gradient_is_on_a_plain_topic_with_its_stamp(start):
    pair = start(demand=140)
    points = pair.bench.collect(PointStamped, "/mule/stamped_gradient", 10)
    pair.tick_until(lambda *_: points and abs(points[-1].point.x - 40) < 0.01)
    assert points[-1].point.y == pytest.approx(40 / 0.4, rel=1e-3)
    assert 0 < to_seconds(points[-1].header.stamp) <= pair.now / 2


def test_costs_limits_and_demand_change_through_parameters(start):
    pair = start(demand=140)

    def settles_at(*shares):
        pair.tick_until(
            lambda *states: [s["share"] for s in states] == pytest.approx(shares, rel=1e-3)
        )

    settles_at(100, 40)
    for name, value, shares in [
        ("extra_demand", 70, (150, 60)),
        ("speed", 0.4, (105, 105)),
        ("cost", "quadratic:2.5", (70, 140)),
        ("max", 10.0, (10, 200)),
    ]:
        assert pair.set(name, value).successful
        settles_at(*shares)
    for name, value, reason in [
        ("min", 11, "no share lies between"),
        ("speed", float("nan"), "out of range"),
        ("speed", "fast", "Give a float"),
        ("cost", "quadratic:-1", "concave"),
        ("cost", "os:abort", "at the start"),
    ]:
        assert reason in pair.set(name, value).reason
    settles_at(10, 200)


def test_a_lean_node_exchanges_shares_and_makes_its_services_when_asked(start):
    pair = start("--lean", demand=140)
    pair.tick_until(lambda a, b: [a["share"], b["share"]] == pytest.approx([100, 40], rel=1e-3))
    pair.bench.until(lambda: pair.listeners() == [["/mule"], ["/scout"]])
    assert pair.bench.probe.get_service_names_and_types_by_node("robot", "/scout") == []
    assert pair.set("speed", 0.4).successful
    pair.tick_until(lambda a, b: [a["share"], b["share"]] == pytest.approx([70, 70], rel=1e-3))


def test_bad_messages_change_nothing_and_are_counted(start, tmp_path):
    pair = start(demand=140)
    reports = pair.bench.collect(DiagnosticArray, "/diagnostics", 10)
    outsider = pair.bench.probe.create_publisher(Float64MultiArray, "/mule/gradient", RADIO)
    (tmp_path / "other").mkdir()
    other = prepare(tmp_path / "other", demand=1, robots=TRIO[:2])
    messages = {
        "oversized": Float64MultiArray(data=[1.0] * 5000),
        "not finite": Float64MultiArray(data=[float("nan")]),
        "malformed": Float64MultiArray(),
        "another scenario": to_array(Codec(other.team).encode(StandingTeam(other).run(3).sent[-1])),
    }

    def all_counted(*_):
        for message in messages.values():
            outsider.publish(message)
        scout = [r.status[0] for r in reports if r.status[0].hardware_id == "scout"]
        counts = {v.key: v.value for status in scout[-1:] for v in status.values}
        return all(counts.get(f"rejected: {reason}", "0") != "0" for reason in messages)

    pair.tick_until(all_counted)
    pair.tick_until(lambda a, b: [a["share"], b["share"]] == pytest.approx([100, 40], rel=1e-3))


def test_the_largest_packet_is_under_1200_bytes(tmp_path):
    prepared = prepare(tmp_path, robots=20)
    codec, sent = Codec(prepared.team, bytes(32)), StandingTeam(prepared).run(12).sent
    assert max(len(serialize_message(to_array(codec.encode(packet)))) for packet in sent) < 1200
    heartbeat = next(p for p in sent if isinstance(p, Heartbeat))._replace(
        transfers=(RelayedTransfer(*[1] * 6),)
    )
    full = codec.encode(heartbeat)._replace(numbers=[0.0] * MAX_NUMBERS)
    assert len(serialize_message(to_array(full))) < 1200
