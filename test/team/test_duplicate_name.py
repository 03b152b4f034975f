from teams import prepare

from ros_dra.robot.robot import Robot
from ros_dra.storage.journal import MemoryJournal
from ros_dra.team.duplicate_name import MEMORY


class Computer:
    def __init__(self, prepared, index, nonce):
        own = prepared.scenario.robots[index].capabilities()
        self.robot = Robot(prepared.team, index, own, MemoryJournal(), nonce)
        self.duplicate = self.robot.duplicate

    def step(self, *listeners):
        for _, packet in self.robot.step(self.robot.view.now):
            for computer in (self, *listeners):
                computer.robot.receive(packet)

    @property
    def hears_namesake(self):
        return self.duplicate.is_heard(self.robot.view.now)


def team(tmp_path):
    prepared = prepare(tmp_path, demand=12, robots=[{"speed": 0.9}, {"speed": 0.3}])
    total = sum(prepared.team.initial_shares)
    return total, Computer(prepared, 0, 1), Computer(prepared, 0, 2), Computer(prepared, 1, 3)


def held(*computers):
    return sum(computer.robot.state.ledger.held for computer in computers)


def test_two_that_only_a_peer_hears_find_out_and_the_idle_one_takes_over_from_the_other(tmp_path):
    total, one, other, peer = team(tmp_path)
    for now in range(100):
        one.step(peer)
        other.step(peer)
        peer.step(one, other)
        if now == 15:
            assert one.hears_namesake
            assert other.hears_namesake
    active, idle = sorted((one, other), key=lambda twin: twin.robot.is_standing_by)
    assert [twin.robot.is_standing_by for twin in (active, idle)] == [False, True]
    assert held(active, peer) == total

    for _ in range(100 + round(2 * MEMORY)):
        idle.step(peer)
        peer.step(idle)
    assert not idle.hears_namesake
    assert held(idle, peer) == total
    assert held(idle) > 2.9 * held(peer)


def test_a_lost_journal_is_no_duplicate(tmp_path):
    _, after, before, peer = team(tmp_path)
    for now in range(40):
        computer = before if now < 20 else after
        computer.step(peer)
        peer.step(computer)
        assert not computer.hears_namesake
    assert after.robot.own.incarnation > before.robot.own.incarnation


def test_a_replay_of_its_own_heartbeats_stops_nothing(tmp_path):
    _, one, _, _ = team(tmp_path)
    old = [one.robot.step(now)[0].packet for now in range(100)]
    one.step()
    assert not any(one.duplicate.hear(101, heartbeat, one.robot.own) for heartbeat in old)
    assert not one.duplicate.must_stand_by(101)
