from itertools import permutations

from teams import StandingTeam, prepare

from ros_dra.charging.schedule import ChargePlan, Phase
from ros_dra.storage import journal
from ros_dra.team.member_status import Status
from ros_dra.team.notices import Notices, Pauses
from ros_dra.team.packets import TEAM, Header, MemberRecord, NoticePacket, PlanNotice
from ros_dra.wire.codec import Codec
from ros_dra.wire.frame import MAX_NUMBERS


def paused(team):
    return [robot.shift.paused for robot in team.robots]


def test_a_team_that_has_no_charger_and_was_never_paused_sends_no_notices(tmp_path):
    sent = StandingTeam(prepare(tmp_path)).run(20).sent
    assert sent
    assert not any(isinstance(packet, NoticePacket) for packet in sent)


def test_a_pause_spreads_through_a_third_robot_and_is_in_the_journal(tmp_path):
    team = StandingTeam(prepare(tmp_path))
    team.robots[0].pause(2, True)
    assert paused(team.run(10, cut=lambda a, b: {a, b} == {0, 2})) == [False, False, True]
    assert not team.robots[2].route.points
    saved = team.journals[2].load()
    team.journals[2].save(journal.from_bytes(journal.to_bytes(saved)))
    assert team.boot(2, nonce=7).shift.paused
    team.robots[1].pause(TEAM, False)
    assert paused(team.run(10)) == [False] * 3


def test_pauses_merge_alike_in_any_order_and_the_later_one_holds():
    source, states = Pauses(), []
    for robot, pause in ((1, True), (TEAM, True), (2, False)):
        source.set(robot, pause)
        states.append(list(source.stamps.items()))
    for order in permutations(states):
        merged = Pauses()
        for state in order:
            merged.merge(state)
        assert [merged.holds_for(k) for k in range(3)] == [True, True, False]
        assert merged.stamps == source.stamps


def test_a_large_teams_notices_fit_in_a_packet_and_all_get_a_turn(tmp_path):
    codec = Codec(prepare(tmp_path, robots=30).team, bytes(32))
    header, plan = Header(0, 1, 1, 0, 0.0), ChargePlan(Phase.CHARGING, 5, 100.0, 6000.0, 2000.0)
    sender, receiver = Notices(0, Pauses((k, 3) for k in range(30))), Notices(29, Pauses())
    sender.hear(50.0, NoticePacket(header, (), tuple(PlanNotice(k, 1, 1, plan) for k in range(30))))
    for _ in range(4):
        frame = codec.encode(sender.packet(70.0, header))
        assert len(frame.numbers) <= MAX_NUMBERS
        receiver.hear(1000.0, codec.decode(frame))
    members = {k: MemberRecord(k, 1, Status.MEMBER, 1) for k in range(30)}
    assert receiver.pauses.stamps == sender.pauses.stamps
    assert receiver.plans(members) == dict.fromkeys(range(1, 29), plan._replace(due=1080.0))
    assert not receiver.plans({1: MemberRecord(1, 1, Status.MEMBER, 2**32)})  # it has restarted
