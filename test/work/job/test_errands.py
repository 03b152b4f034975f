from teams import StandingTeam, prepare


def test_a_check_on_a_late_robot_goes_on_after_giving_way(tmp_path):
    robot = StandingTeam(prepare(tmp_path, job="once")).run(4).robots[0]
    errands = robot.work.errands
    robot.view.steps += 10_000
    errands.choose(robot.work.navigator.cell, first_finish=1.0, may_help=False)
    assert errands.wants_wheel(None)
    errands.interrupted()
    assert errands.wants_wheel(None)
