"""What a watcher makes of the packets and states of robots that the test steps."""

import json

import pytest
from teams import StandingTeam, prepare

from ros_dra.cli.main import main
from ros_dra.motion.pose import Pose
from ros_dra.report.record.recording import Bounds
from ros_dra.report.record.telemetry import read_telemetry, telemetry_of
from ros_dra.report.record.watch_recorder import WatchRecorder
from ros_dra.report.run_folder import write_folder
from ros_dra.simulation.json_messages import write_state
from ros_dra.storage.journal import MemoryJournal
from ros_dra.team.packets import Heartbeat
from ros_dra.territory.ownership import owner_of


class Watch:
    """The watcher starts when the team has settled."""

    def __init__(self, folder, **keys):
        self.prepared = prepare(folder, size=(4, 3), **keys)
        self.team = StandingTeam(self.prepared).run(30)
        self.recorder = WatchRecorder(self.prepared, True, Bounds(20, 2, 3))
        self.now = 0

    def state(self, k):
        robot, pose = self.team.robots[k], Pose(1 + self.now / 1000, 1, 0)
        return write_state(0, robot.state, telemetry_of(robot, pose, 0.5))

    def run(self, seconds, gone=None, near=(0,)):
        """The watcher hears the robots that are ``near``, and nobody hears the one ``gone``."""
        heard = self.recorder.team
        for _ in range(seconds):
            self.now += 1
            self.team.sent.clear()
            for packet in self.team.run(2, cut=lambda *ends: gone in ends).sent:
                if packet.header.robot in near:
                    heard.hear_packet(self.now, packet)
            for k in near:
                heard.hear_telemetry(self.now, k, read_telemetry(self.state(k), heard.team))
            self.recorder.record(self.now)
        return self.recorder.sample().robots

    def knows_the_owners(self):
        entries = self.team.robots[0].work.handover.ownership.entries
        return (self.recorder.owners() == owner_of(entries)).all()


def test_robots_out_of_range_are_known_only_by_what_is_relayed(tmp_path):
    watch = Watch(tmp_path)
    assert set(watch.recorder.owners()) == {-1}
    robots = watch.run(15)
    assert [robot.heard for robot in robots] == ["directly", "relayed", "relayed"]
    assert [robot.battery for robot in robots] == [0.5, None, None]
    assert [robot.position for robot in robots] == [(1.015, 1), None, None]
    assert [robot.share for robot in robots] == pytest.approx(watch.team.shares, rel=0.01)
    fox = watch.run(20, gone=2)[2]
    assert (fox.heard, fox.silence) == ("silent", pytest.approx(20, abs=1))
    write_folder(tmp_path, watch.recorder)
    assert main(["export", str(tmp_path)]) == 0


def test_a_watch_that_heard_nothing_has_a_report_and_a_picture(tmp_path):
    watch = Watch(tmp_path)
    watch.run(1, near=())
    assert [robot["heard"] for robot in write_folder(tmp_path, watch.recorder)["robots"]] == [
        None
    ] * 3
    assert main(["export", str(tmp_path)]) == 0


@pytest.mark.parametrize("journals", ["kept", "lost"])
def test_a_team_that_restarts_is_shown_again(tmp_path, journals):
    watch = Watch(tmp_path)
    watch.run(2, near=range(3))
    assert watch.knows_the_owners()
    assert {robot.heard for robot in watch.run(6, near=())} == {"silent"}
    if journals == "lost":
        watch.team.journals = [MemoryJournal() for _ in range(3)]
    watch.team.robots = [watch.team.boot(k, nonce=k) for k in range(3)]
    for k, speed in enumerate((0.3, 1.0, 0.3)):
        watch.team.robots[k].adjust("speed", speed)
    robots = watch.run(40, near=range(3))
    assert {robot.heard for robot in robots} == {"directly"}
    assert [robot.share for robot in robots] == pytest.approx(watch.team.shares, rel=0.01)
    assert watch.knows_the_owners()


def test_an_old_heartbeat_is_no_news_and_a_state_alone_is_none(tmp_path):
    watch = Watch(tmp_path, demand=60)
    watch.run(1)
    heard = watch.recorder.team
    heard.hear_packet(50, next(p for p in watch.team.sent if isinstance(p, Heartbeat)))
    heard.hear_telemetry(50, 1, read_telemetry(watch.state(1), heard.team))
    assert (heard.robot(50, 0).heard, heard.robot(50, 0).silence) == ("silent", 49)
    assert heard.robot(50, 1).battery is None


def test_a_state_that_makes_no_sense_is_ignored(tmp_path):
    watch = Watch(tmp_path)
    good, team = json.loads(watch.state(0)), watch.prepared.team
    runs = [([0], [10**9], [0]), ([-1], [1], [0]), ([0], [1], [7]), (0, 1, 0), ([0], [], [0])]
    told = {"pose": [1, float("nan"), 0], "battery": 82, "speed": "fast", "in_range": [3]}
    faults = [
        *({"territory": dict(zip(good["territory"], row, strict=True))} for row in runs),
        *({"telemetry": good["telemetry"] | {key: value}} for key, value in told.items()),
        {"telemetry": []},
        {"books": None},
    ]
    for text in ("", "[]", '{"tick": 1}', *(json.dumps(good | fault) for fault in faults)):
        assert read_telemetry(text, team) is None, text


def test_only_the_latest_tracks_contacts_and_events_are_kept(tmp_path):
    watch = Watch(tmp_path, demand=60)
    watch.run(2)
    for _ in range(4):
        watch.run(15, gone=2)
        watch.run(2)
    recorder = watch.recorder
    assert len(recorder.track_rows()) <= 20
    assert recorder.track_rows()[-1, 0] == watch.now
    assert len(recorder.contacts()) == 2 + len(recorder.sample().links)
    assert (recorder.event_log.count, len(recorder.event_log.captions)) == (8, 3)


def test_a_watch_hears_that_a_job_with_a_tool_is_complete(tmp_path):
    watch = Watch(tmp_path, job="once", tool={"width": 0.5})
    watch.run(2)
    assert not watch.recorder.is_job_complete
    for robot in watch.team.robots:
        for node in range(len(robot.work.ages.made)):
            robot.work.ages.note(node)
    watch.run(5)
    assert watch.recorder.is_job_complete
