"""Small teams for the tests: simulated runs, and robots joined by a link that the test controls."""

import json

from maps import room, write_map

from ros_dra.report.record.recorder import Recorder
from ros_dra.report.results.summary import revisit_times, summarise
from ros_dra.robot.robot import Robot
from ros_dra.scenario.prepared import prepare_scenario
from ros_dra.scenario.reader import read_scenario
from ros_dra.simulation.runner import Simulation
from ros_dra.storage.journal import MemoryJournal

BODY = {"acceleration": 1.0, "turn_rate": 1.5, "turn_acceleration": 3.2}
TRIO = [
    {"name": "scout", "speed": 1.0},
    {"name": "mule", "speed": 0.4},
    {"name": "fox", "speed": 0.6},
]


def write_scenario(folder, size=(8, 4), **keys):
    """Three robots in one room of this many metres, unless there is a demand or a map."""
    if "demand" not in keys and "map" not in keys:
        keys["map"] = write_map(folder, 255 * room(20 * size[0], 20 * size[1])).name
        keys.setdefault("start", [1.25, 1.25])
    path = folder / "scenario.yaml"
    path.write_text(json.dumps({"robots": TRIO} | keys, ensure_ascii=False), "utf-8")
    return path


def prepare(folder, **keys):
    return prepare_scenario(read_scenario(write_scenario(folder, **keys)))


def simulate(prepared, until=None):
    """The summary of a run, and its recorder. It ends early once ``until(recorder)`` holds."""
    recorder = Recorder(prepared)
    for truth, states in Simulation(prepared):
        recorder.record(truth, states)
        if until and until(recorder):
            break
    return summarise(recorder, revisit_times(recorder)), recorder


def settled(seconds=45):
    """For ``until``: after the last event, no ledger or territory has changed for so long."""
    last, since = None, 0.0

    def holds(recorder):
        nonlocal last, since
        now, events = recorder.truth.time, recorder.prepared.scenario.events
        latest = [state and (state.ledger, state.territory) for state in recorder.states]
        if latest != last or any(event.at >= now for event in events):
            last, since = latest, now
        return now > since + seconds

    return holds


def assert_at_the_optimum(summary, share=0.01, cells=2):
    assert summary["balance_error_max"] == summary["unowned_cells_max"] == 0
    for robot in summary["robots"]:
        best = robot["optimal_share"]
        assert abs(robot["share"] - best) <= share * abs(best), robot
        if robot["area"] is not None:
            assert abs(robot["area"] - best) <= max(0.02 * best, cells * 0.25), robot


class StandingTeam:
    """Robots at the start position. Each packet arrives, unless ``cut`` says no."""

    def __init__(self, prepared, journal=MemoryJournal):
        self.prepared = prepared
        self.journals = [journal() for _ in prepared.team.names]
        self.robots = [self.boot(k, nonce=100 + k) for k in range(len(self.journals))]
        self.sent = []

    def boot(self, index, nonce):
        capabilities = self.prepared.scenario.robots[index].capabilities()
        return Robot(self.prepared.team, index, capabilities, self.journals[index], nonce)

    def run(self, steps, cut=lambda sender, receiver: False):
        for _ in range(steps):
            sent = [robot.step(0.0, self.prepared.starts[robot.index]) for robot in self.robots]
            for sender, packets in enumerate(sent):
                self.deliver(sender, packets, cut)
        return self

    def deliver(self, sender, packets, cut=lambda sender, receiver: False):
        self.sent += [packet for _, packet in packets]
        for robot in self.robots:
            its = [each.packet for each in packets if each.is_for(robot.index)]
            if its and robot.index != sender and not cut(sender, robot.index):
                for packet in its:
                    robot.receive(packet)

    @property
    def held(self):
        return [robot.state.ledger.held for robot in self.robots]

    @property
    def shares(self):
        return [robot.state.share for robot in self.robots]

    @property
    def cells(self):
        return [len(robot.state.territory.cells()) for robot in self.robots]
