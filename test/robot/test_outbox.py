from random import Random

import numpy as np
import pytest
from support import LAST, usually
from teams import StandingTeam, prepare

from ros_dra.robot.link_budget import BYTES_PER_STEP, ranked_peers
from ros_dra.robot.outbox import EVERYONE, LISTENERS
from ros_dra.simulation.invariants import BalanceCheck
from ros_dra.simulation.kinematics import PointBase
from ros_dra.simulation.runner import Simulation
from ros_dra.team.packets import Heartbeat, NoticePacket
from ros_dra.team.team_config import PARTNERS, TeamConfig
from ros_dra.wire.codec import Codec
from ros_dra.wire.frame import size_on_air


class AddressingTeam(StandingTeam):
    def __init__(self, prepared):
        super().__init__(prepared)
        self.bytes = np.zeros((len(self.robots),) * 2)

    def deliver(self, sender, packets, *cut):
        packets = [each for each in packets if each.to != LISTENERS]
        for to, packet in packets:
            self.bytes[sender, to] += size_on_air(packet)
        super().deliver(sender, packets, *cut)


def team_of(folder, count, **keys):
    random = Random(1)
    robots = [{"name": f"r{k}", "speed": random.uniform(0.2, 1.0)} for k in range(count)]
    return prepare(folder, robots=robots, **(keys or {"demand": 3000}))


def best_shares(team):
    speeds = np.array([robot.capabilities.speed for robot in team.robots])
    return team.prepared.team.demand * speeds / speeds.sum()


def steps_to_settle(team, tolerance, most=300, **link):
    for step in range(1, most):
        if np.allclose(team.run(1, **link).shares, best_shares(team), rtol=tolerance):
            return step
    raise AssertionError("the shares did not settle")


@pytest.mark.parametrize("count", [6, 7, 30, 101])
def test_both_ends_of_a_link_choose_each_other(count):
    partners = [ranked_peers(k, count)[:PARTNERS] for k in range(count)]
    assert all(k in partners[peer] for k in range(count) for peer in partners[k])


@pytest.mark.headline
@pytest.mark.slow
@pytest.mark.parametrize("tolerance", usually(LAST, [0.01, 0.001]))
def test_thirty_robots_keep_to_the_budget_and_take_under_twice_as_long(
    tmp_path, monkeypatch, tolerance
):
    prepared = team_of(tmp_path, 30)
    team = AddressingTeam(prepared)
    monkeypatch.setattr(TeamConfig, "is_large", False)
    broadcasting = StandingTeam(prepared)
    steps = 0
    for _ in range(2):
        taken = steps_to_settle(team, tolerance)
        assert taken <= 2 * steps_to_settle(broadcasting, tolerance)
        steps += taken
        for one in (broadcasting, team):
            one.robots[7].adjust("speed", 0.1)
    assert max(team.bytes.sum(0).max(), team.bytes.sum(1).max()) < 1.1 * BYTES_PER_STEP * steps
    balance = BalanceCheck(prepared.team)
    balance.check([robot.state for robot in team.run(40).robots], [True] * 30)
    assert balance.held + balance.in_transit == sum(prepared.team.initial_shares)
    assert balance.in_transit < 1e-5 * balance.held
    assert all(len(robot.peers.near) == 29 for robot in team.robots)
    codec = Codec(prepared.team)
    assert all(codec.decode(codec.encode(packet)) == packet for packet in team.sent[-200:])


def test_a_third_of_the_team_can_be_off(tmp_path):
    team, off = AddressingTeam(team_of(tmp_path, 18)), set(Random(1).sample(range(18), 6))
    team.run(120, cut=lambda a, b: bool(off & {a, b}))
    on = [robot for robot in team.robots if robot.index not in off]
    laps = [robot.state.share / robot.capabilities.speed for robot in on]
    assert np.allclose(laps, laps[0], rtol=0.002)
    assert {len(robot.peers.near) for robot in on} == {11}


def test_two_crowds_even_out_over_one_link_that_neither_would_choose(tmp_path):
    team = AddressingTeam(team_of(tmp_path, 14))
    bridge = {0, ranked_peers(0, 14)[-1]}
    other = max(bridge)
    crowd = {0, *[k for k in range(1, 14) if k != other][:6]}

    def cut(a, b):
        return (a in crowd) != (b in crowd) and {a, b} != bridge

    assert steps_to_settle(team, 0.01, most=600, cut=cut) < 400


@pytest.mark.slow
def test_borders_follow_the_shares_through_loss(tmp_path):
    team, random = AddressingTeam(team_of(tmp_path, 8, size=(10, 6))), Random(1)
    team.run(500, cut=lambda *_: random.random() < 0.3)
    assert np.allclose(team.cells, best_shares(team) / 0.25, atol=2)
    assert sum(team.cells) == len(team.prepared.team.floor)


@pytest.mark.slow
def test_a_team_that_addresses_its_packets_shares_out_a_job_and_learns_that_it_is_done(tmp_path):
    prepared = team_of(tmp_path, 7, size=(12, 8), job="once", radio={"range": 50})
    team, specs = AddressingTeam(prepared), prepared.scenario.robots
    bases = [PointBase(spec, start) for spec, start in zip(specs, prepared.starts, strict=True)]
    ideal, steps = 96 / 0.5 / sum(spec.speed for spec in specs), 0
    while not all(robot.shift.finished for robot in team.robots):
        steps += 1
        assert steps / 2 < 1.8 * ideal  # with equal parts, the slowest would take twice it
        for robot, base in zip(team.robots, bases, strict=True):
            team.deliver(robot.index, robot.step(0.0, base.position))
            base.follow(robot.route)
            base.drive(0.0, 0.5)
    assert team.bytes.sum(axis=1).max() < 1.1 * BYTES_PER_STEP * steps


@pytest.mark.parametrize(("count", "addresses"), [(5, {EVERYONE}), (6, {LISTENERS, 1, 2, 3, 4, 5})])
def test_a_team_of_over_five_addresses_its_packets(tmp_path, count, addresses):
    robot = StandingTeam(team_of(tmp_path, count)).run(5).robots[0]
    assert {to for _ in range(8) for to, _ in robot.step(0.0)} == addresses


def test_the_simulator_gives_a_robot_only_what_is_addressed_to_it(tmp_path):
    simulation = Simulation(team_of(tmp_path, 8, size=(6, 4), radio={"range": 50}, duration=10))
    robot = simulation.robots[3].robot
    receive, heard = robot.receive, []
    robot.receive = lambda packet: (heard.append(packet), receive(packet))
    for _ in simulation:
        pass
    heartbeats = [packet for packet in heard if isinstance(packet, Heartbeat)]
    assert {packet.header.robot for packet in heartbeats} == set(range(8)) - {3}
    assert {k for packet in heartbeats for k in packet.message.entries} == {robot.own.member_id}


def test_news_of_every_robot_passes_along_a_line_of_a_large_team(tmp_path):
    team = AddressingTeam(team_of(tmp_path, 9)).run(60, cut=lambda a, b: abs(a - b) > 1)
    assert max(max(robot.silences.values()) for robot in team.robots) < 3


def test_a_crowd_does_not_take_its_own_budget_for_loss(tmp_path):
    team = AddressingTeam(team_of(tmp_path, 12, size=(6, 4))).run(40)
    assert not any(robot.peers.lossy for _ in range(40) for robot in team.run(1).robots)


def test_a_pause_is_sent_at_once_then_ever_less_often_and_at_once_to_a_newcomer(tmp_path):
    team = StandingTeam(team_of(tmp_path, 3)).run(20, cut=lambda *ends: 2 in ends)
    team.robots[0].pause(1, True)

    def sends(cut):
        team.sent.clear()
        return any(
            isinstance(p, NoticePacket) and not p.header.robot for p in team.run(1, cut).sent
        )

    assert [k for k in range(25) if sends(lambda *ends: 2 in ends)] == [0, 1, 3, 7, 15, 23]
    assert [k for k in range(5) if sends(lambda *_: False)] == [1, 2, 4]
