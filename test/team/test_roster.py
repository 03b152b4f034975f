from ros_dra.team.member_status import Status
from ros_dra.team.packets import STEP_BITS, MemberRecord
from ros_dra.team.roster import Roster


def record(step, starts=1):
    return MemberRecord(1, 7, Status.MEMBER, starts << STEP_BITS | step)


def test_a_relayed_record_is_dated_by_its_serial_and_a_restart_by_its_arrival():
    roster = Roster(0, 0.5)
    roster.hear(100.0, record(10), relayed=False)
    roster.hear(300.0, record(110), relayed=True)
    assert 150 <= roster.known_at(1) <= 155
    assert (roster.heard_at[1], roster.gaps) == (300.0, {1: 200.0})
    roster.hear(400.0, record(3, starts=2), relayed=True)
    assert roster.known_at(1) == 400.0


def test_a_robot_that_started_late_is_not_old_news_when_first_relayed():
    roster = Roster(0, 0.5)
    roster.hear(900.0, record(10), relayed=True)
    assert roster.unexplained(900.0, 1) == 0.0


def test_a_pause_of_either_robot_explains_a_silence():
    roster = Roster(0, 0.5)
    roster.hear(100.0, record(10), relayed=False)
    assert roster.unexplained(500.0, 1) == 400.0
    roster.excuse(200.0, [1])
    assert roster.unexplained(500.0, 1) == 300.0
    roster.excuse(450.0, [0])
    assert (roster.unexplained(500.0, 1), roster.known_at(1)) == (50.0, 200.0)
