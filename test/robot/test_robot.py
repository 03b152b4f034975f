import errno

import pytest
from teams import TRIO, StandingTeam, prepare

from ros_dra.errors import InputError
from ros_dra.storage.journal import MemoryJournal
from ros_dra.team.capabilities import battery_derating
from ros_dra.team.member_status import Status
from ros_dra.team.packets import TEAM, AgesPacket, Command, Heartbeat, NoticePacket


class Flash(MemoryJournal):
    writes, full = 0, False

    def save(self, checkpoint):
        if self.full:
            raise OSError(errno.ENOSPC, "No space left on device")
        self.writes += 1
        super().save(checkpoint)


@pytest.fixture
def plain(tmp_path):
    return StandingTeam(prepare(tmp_path, demand=100), Flash)


@pytest.fixture
def settled(tmp_path):
    return StandingTeam(prepare(tmp_path), Flash).run(150)


def assert_shared_as(group, *speeds):
    team = group.prepared.team
    parts = [speed / sum(speeds) for speed in speeds]
    members = [k for k, speed in enumerate(speeds) if speed]
    assert sum(group.held[k] for k in members) == sum(team.initial_shares)
    for k in members:
        assert group.shares[k] == pytest.approx(parts[k] * team.demand, rel=1e-3)
        assert not team.floor or group.cells[k] == pytest.approx(parts[k] * len(team.floor), abs=2)
    assert not team.floor or sum(group.cells[k] for k in members) == len(team.floor)


def without(robot):
    return lambda *ends: robot in ends


def order(robot, verb, value=0.0):
    return Command(verb, robot.index, robot.own.incarnation, robot.own.serial, value)


def test_a_settled_robot_writes_nothing(settled):
    assert_shared_as(settled, 1.0, 0.4, 0.6)
    writes = [journal.writes for journal in settled.journals]
    assert [journal.writes for journal in settled.run(500).journals] == writes


def test_all_that_is_published_is_already_in_the_journal(plain):
    for _ in range(20):
        for heartbeat in plain.run(1).sent[-3:]:
            links = plain.journals[heartbeat.header.robot].load().links
            for member_id, entry in heartbeat.message.entries.items():
                assert links.get(member_id, (0, 0))[:2] == (entry.sent, entry.received)
    assert plain.held[0] > plain.held[1]


def test_a_full_disk_stops_transfers_and_loses_nothing(settled):
    settled.journals[1].full = True
    settled.robots[1].adjust("speed", 1.0)
    held = settled.run(10).held[1]
    assert settled.run(40).held[1] == held
    assert settled.robots[1].view.journal_error.errno == errno.ENOSPC
    assert settled.robots[1].route.points
    settled.journals[1].full = False
    assert_shared_as(settled.run(150), 1.0, 1.0, 0.6)


@pytest.mark.parametrize("count", [3, 8])
def test_a_robot_with_a_full_disk_is_heard_obeys_a_pause_and_passes_it_on(tmp_path, count):
    group = StandingTeam(prepare(tmp_path, robots=count), Flash).run(3)
    first, full, last = group.robots[:3]
    group.journals[1].full = True
    full.adjust("speed", 0.1)

    def in_a_line(a, b):
        return abs(a - b) > 1

    group.run(40, in_a_line).sent.clear()
    first.receive(order(first, "pause", TEAM))
    sent = [packet for packet in group.run(10, in_a_line).sent if packet.header.robot == 1]
    assert full.view.journal_error
    assert (full.state.reason, full.route.points, last.shift.paused) == ("paused", (), True)
    assert first.silences[1] < 2
    assert {type(packet) for packet in sent} == {Heartbeat, NoticePacket}
    journaled = group.journals[1].load().links
    entries = [e for p in sent if isinstance(p, Heartbeat) for e in p.message.entries.items()]
    assert entries
    assert all(journaled.get(k, (0, 0))[:2] == (e.sent, e.received) for k, e in entries)
    full.receive(order(full, "resume", TEAM))
    assert group.run(2).robots[1].route.points


def test_nobody_asks_a_robot_with_a_full_disk_for_a_new_border(settled):
    settled.journals[1].full = True
    settled.robots[1].pause(2, False)  # something to write
    settled.run(3).robots[0].adjust("speed", 0.2)
    summaries = [p.summary for p in settled.run(100).sent[-300:] if isinstance(p, Heartbeat)]
    assert 1 not in {summary.requesting for summary in summaries}


def test_in_a_job_a_robot_that_leaves_gives_nothing_to_one_with_a_full_disk(tmp_path):
    group = StandingTeam(prepare(tmp_path, job="once"), Flash).run(20)
    group.journals[0].full = True
    group.robots[0].pause(2, False)
    group.run(3).robots[2].leave()
    assert group.run(20).robots[2].released


def test_a_robot_does_not_finish_leaving_until_it_can_write_that_down(plain):
    plain.run(20).journals[1].full = True
    plain.robots[1].leave()
    assert plain.run(20).robots[1].own.status == Status.LEAVING
    plain.journals[1].full = False
    assert plain.run(20).robots[1].released


@pytest.mark.parametrize("nonce", [1, 10**9])
def test_a_robot_that_lost_its_journal_comes_back_as_a_new_incarnation(settled, nonce):
    before = settled.robots[1].own.incarnation
    settled.journals[1] = Flash()
    settled.robots[1] = settled.boot(1, nonce)
    assert_shared_as(settled.run(150), 1.0, 0.4, 0.6)
    assert settled.robots[1].own.incarnation > before


def test_a_journal_restored_from_an_old_backup_does_no_harm(plain):
    backup = plain.run(3).journals[1].load()
    plain.run(50).robots[1] = plain.boot(1, nonce=1)
    plain.run(50).journals[1].save(backup)
    plain.robots[1] = plain.boot(1, nonce=2)
    assert_shared_as(plain.run(100), 1.0, 0.4, 0.6)


def test_leaving_and_joining_again(settled):
    mule = settled.robots[1]
    mule.receive(order(mule, "leave"))
    assert_shared_as(settled.run(150), 1.0, 0, 0.6)
    assert mule.released
    assert (mule.state.share, settled.cells[1], mule.route.points[1:]) == (0, 0, ())
    mule.receive(order(mule, "join"))
    assert_shared_as(settled.run(150), 1.0, 0.4, 0.6)


def test_a_retired_robot_is_replaced_and_does_no_harm_if_it_was_alive(settled):
    settled.robots[0].receive(order(settled.robots[1], "retire"))
    assert_shared_as(settled.run(150, without(1)), 1.0, 0, 0.6)
    assert_shared_as(settled.run(150), 1.0, 0.4, 0.6)
    assert settled.robots[1].own.status == Status.MEMBER


def test_a_silent_robot_is_retired_only_after_the_time_out(tmp_path):
    group = StandingTeam(prepare(tmp_path, retire_after=30)).run(100).run(55, without(1))
    assert group.robots[0].membership.records[1].status == Status.MEMBER
    assert group.robots[0].silences == pytest.approx({1: 27, 2: 0}, abs=1)
    assert group.run(20, without(1)).robots[0].membership.records[1].status == Status.RETIRED
    assert_shared_as(group.run(150, without(1)), 1.0, 0, 0.6)
    assert_shared_as(group.run(200), 1.0, 0.4, 0.6)


def test_after_retiring_a_running_robot_it_waits_twice_as_long(tmp_path):
    group = StandingTeam(prepare(tmp_path, retire_after=30)).run(20).run(75, without(1)).run(50)
    assert not group.run(90, without(1)).robots[0].membership.retired
    assert group.run(160, without(1)).robots[0].membership.retired == {1}


def test_a_robot_that_has_lost_its_journal_is_not_taken_to_be_silent_for_ever(tmp_path):
    group = StandingTeam(prepare(tmp_path, radio={"range": 50})).run(300).run(100, without(1))
    assert group.robots[0].view.roster.silent == {1}
    group.journals[1] = MemoryJournal()
    verdict = next(p for p in group.sent[::-1] if isinstance(p, AgesPacket) and p.header.robot == 2)
    group.robots[1] = group.boot(1, nonce=7)
    group.run(20).robots[0].receive(verdict)
    assert group.run(10).robots[0].view.roster.silent == set()


def test_replayed_packets_change_nothing_and_are_counted(settled):
    scout = settled.robots[0]
    old = [p for p in settled.sent[:100] if p.header.robot and not isinstance(p, AgesPacket)]
    before = scout.state
    for packet in old:
        scout.receive(packet)
    settled.run(1)
    assert scout.rejected == {"replayed": len(old)}
    assert scout.state[:4] == before[:4]


def test_a_command_works_once_and_only_while_it_is_fresh(plain):
    scout = plain.run(5).robots[0]
    slow = order(scout, "speed", 0.2)
    scout.receive(slow)
    plain.run(2)
    assert scout.capabilities.speed == 0.2
    scout.adjust("speed", 1.0)
    scout.receive(slow)
    stale = order(scout, "speed", 0.3)
    plain.run(130)
    scout.receive(stale)
    before_the_restart = order(scout, "speed", 0.4)
    assert plain.run(1).robots[0].rejected == {"replayed": 2}
    assert scout.capabilities.speed == 1.0
    scout = plain.robots[0] = plain.boot(0, nonce=1)
    scout.receive(before_the_restart)
    assert plain.run(1).robots[0].rejected == {"replayed": 1}


def test_extra_demand_stays_with_the_team_when_its_robot_leaves(plain):
    plain.robots[1].adjust("extra_demand", 60)
    assert plain.run(100).shares == pytest.approx([80, 32, 48], rel=1e-3)
    plain.robots[1].leave()
    assert plain.run(100).shares == pytest.approx([100, 0, 60], rel=1e-3)


def test_on_a_map_there_is_no_extra_demand(settled):
    with pytest.raises(InputError, match="the demand is the floor"):
        settled.robots[0].adjust("extra_demand", 1)


def test_a_transfer_lost_as_two_robots_part_is_relayed_by_a_third(plain):
    scout, mule, _ = plain.robots
    while sum(plain.held) == sum(plain.prepared.team.initial_shares):
        plain.run(1, without(2))
    scout._inbox.clear()
    assert mule.state.duty > mule.state.share
    assert_shared_as(plain.run(200, lambda *ends: 2 not in ends), 1.0, 0.4, 0.6)
    assert mule.state.duty == pytest.approx(mule.state.share)
    assert not any(p.transfers for p in plain.sent[-30:] if isinstance(p, Heartbeat))


def test_a_robot_alone_patrols_its_first_part_and_one_with_no_pose_still_transfers(tmp_path):
    group = StandingTeam(prepare(tmp_path, robots=TRIO[:2]))
    assert len(group.run(3, without(0)).robots[0].route.points) > 1
    group.prepared.__dict__["starts"] = (None, None)
    assert_shared_as(group.run(100), 1.0, 0.4)
    assert group.robots[0].route.points == ()


def test_a_robot_with_no_cells_covers_the_floor_when_all_the_others_are_away(settled):
    mule = settled.robots[1]
    mule.adjust("max", 0)
    assert settled.run(150).cells[1] == 0
    mule.adjust("max", 100)
    mule.view.roster.away = frozenset((0, 2))
    assert settled.run(10, without(1)).cells[1] == len(settled.prepared.team.floor)
    assert mule.state.covering == (0, 2)


def test_a_battery_that_flickers_at_a_threshold_moves_no_border():
    part, parts = 1.0, []
    for level in (0.31, 0.29, 0.31, 0.29, 0.36, 0.1, 0.0, 0.07, 1.0):
        parts.append(part := battery_derating(level, part))
    assert parts == [1, 0.5, 0.5, 0.5, 1, 0.25, 0.05, 0.05, 1]
