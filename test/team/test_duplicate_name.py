from teams import prepare

from ros_dra.robot.robot import Robot
from ros_dra.storage.journal import MemoryJournal
from ros_dra.team.duplicate_name import MEMORY, DuplicateName


class Computer:
    def __init__(self, prepared, index, nonce):
        own = prepared.scenario.robots[index].capabilities()
        self.robot = Robot(prepared.team, index, own, MemoryJournal(), nonce)
        self.duplicate = DuplicateName(index)

    def step(self, now, *listeners):
        if self.duplicate.must_stand_by(now):
            return
        heartbeat = self.robot.step(now)[0]
        self.duplicate.sent(heartbeat.header)
        for computer in (self, *listeners):
            computer.duplicate.hear(now, heartbeat, computer.robot.own)
            if computer is not self and not computer.duplicate.must_stand_by(now):
                computer.robot.receive(heartbeat)


def team(tmp_path):
    prepared = prepare(tmp_path, demand=12, robots=[{"speed": 0.9}, {"speed": 0.3}])
    total = sum(prepared.team.initial_shares)
    return total, Computer(prepared, 0, 1), Computer(prepared, 0, 2), Computer(prepared, 1, 3)


def held(*computers):
    return sum(computer.robot.state.ledger.held for computer in computers)


def test_two_that_only_a_peer_hears_find_out_and_the_idle_one_takes_over_from_the_other(tmp_path):
    total, one, other, peer = team(tmp_path)
    for now in range(100):
        one.step(now, peer)
        other.step(now, peer)
        peer.step(now, one, other)
        if now == 15:
            assert one.duplicate.is_heard(now)
            assert other.duplicate.is_heard(now)
    active, idle = sorted((one, other), key=lambda twin: twin.duplicate.must_stand_by(now))
    assert [twin.duplicate.must_stand_by(now) for twin in (active, idle)] == [False, True]
    assert held(active, peer) == total

    for now in range(100, 200 + round(MEMORY)):
        idle.step(now, peer)
        peer.step(now, idle)
    assert not idle.duplicate.is_heard(now)
    assert held(idle, peer) == total
    assert held(idle) > 2.9 * held(peer)


def test_a_lost_journal_is_no_duplicate(tmp_path):
    _, after, before, peer = team(tmp_path)
    for now in range(40):
        computer = before if now < 20 else after
        computer.step(now, peer)
        peer.step(now, computer)
        assert not computer.duplicate.is_heard(now)
    assert after.robot.own.incarnation > before.robot.own.incarnation


def test_a_replay_of_its_own_heartbeats_stops_nothing(tmp_path):
    _, one, _, _ = team(tmp_path)
    old = [one.robot.step(now)[0] for now in range(100)]
    one.step(100)
    assert not any(one.duplicate.hear(101, heartbeat, one.robot.own) for heartbeat in old)
    assert not one.duplicate.must_stand_by(101)
