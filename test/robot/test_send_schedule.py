"""A large team that addresses its packets, against the same team broadcasting them."""

from random import Random

import numpy as np
import pytest
from teams import StandingTeam, prepare

from ros_dra.robot.send_schedule import BYTES_PER_STEP, PARTNERS, SendSchedule, ranked_peers
from ros_dra.simulation.invariants import BalanceCheck
from ros_dra.simulation.kinematics import PointBase
from ros_dra.wire.codec import Codec
from ros_dra.wire.frame import size_on_air


class AddressingTeam(StandingTeam):
    def __init__(self, prepared):
        super().__init__(prepared)
        self.schedules = [SendSchedule(robot) for robot in self.robots]
        self.bytes = np.zeros((len(self.robots),) * 2)

    def run(self, steps, cut=lambda sender, receiver: False):
        for _ in range(steps):
            sent = [robot.step(0.0, None)[0] for robot in self.robots]
            for sender, schedule in enumerate(self.schedules):
                for peer, packet in schedule.address(sent[sender]):
                    self.bytes[sender, peer] += size_on_air(packet)
                    self.sent.append(packet)
                    if not cut(sender, peer):
                        self.robots[peer].receive(self.schedules[peer].hear(packet))
        return self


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


@pytest.mark.slow
@pytest.mark.parametrize("tolerance", [0.01, 0.001])
def test_thirty_robots_keep_to_the_budget_and_take_under_twice_as_long(tmp_path, tolerance):
    prepared = team_of(tmp_path, 30)
    broadcasting, team = StandingTeam(prepared), AddressingTeam(prepared)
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
    assert all(len(robot.peers.near()) == 29 for robot in team.robots)
    codec = Codec(prepared.team)
    assert all(codec.decode(codec.encode(packet)) == packet for packet in team.sent[-200:])


def test_a_third_of_the_team_can_be_off(tmp_path):
    team, off = AddressingTeam(team_of(tmp_path, 18)), set(Random(1).sample(range(18), 6))
    team.run(120, cut=lambda a, b: bool(off & {a, b}))
    on = [robot for robot in team.robots if robot.index not in off]
    laps = [robot.state.share / robot.capabilities.speed for robot in on]
    assert np.allclose(laps, laps[0], rtol=0.002)
    assert {len(robot.peers.near()) for robot in on} == {11}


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
        for robot, base, schedule in zip(team.robots, bases, team.schedules, strict=True):
            for peer, packet in schedule.address(robot.step(0.0, base.position)[0]):
                team.bytes[robot.index, peer] += size_on_air(packet)
                team.robots[peer].receive(team.schedules[peer].hear(packet))
            base.follow(robot.route)
            base.drive(0.0, 0.5)
    assert team.bytes.sum(axis=1).max() < 1.1 * BYTES_PER_STEP * steps
