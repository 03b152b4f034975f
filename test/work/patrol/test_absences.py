import pytest
from teams import BODY, StandingTeam, prepare

from ros_dra.simulation.runner import Simulation


def test_a_verdict_on_a_far_robot_lapses_with_later_news_however_old(tmp_path):
    robot = StandingTeam(prepare(tmp_path)).run(20).robots[0]
    view, absences, record = robot.view, robot.work.absences, robot.membership.records[2]
    view.steps += 2000
    absences.hear([(2, record.incarnation, record.serial)])
    absences.hear([(2, record.incarnation, record.serial - 5)])  # a late packet changes nothing
    assert not absences.judge({}, (), all_in_range=False)
    assert view.roster.silent == {2}

    view.membership.hear(later := record._replace(serial=record.serial + 1))
    view.roster.hear(view.now, later, relayed=True)
    assert view.roster.unexplained(view.now, 2) > 900
    assert not absences.judge({}, (), all_in_range=False)
    assert not view.roster.silent


@pytest.mark.long
@pytest.mark.slow
def test_in_a_crowd_with_short_laps_nobody_is_taken_for_dead(tmp_path):
    keys = {"radio": {"range": 6, "loss": 0.3}, "body": BODY, "duration": 200}
    simulation = Simulation(prepare(tmp_path, size=(20, 12), robots=24, **keys))
    for truth, _ in simulation:
        assert not any(each.robot.view.roster.silent for each in simulation.robots), truth.time
