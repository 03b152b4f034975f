import pytest
from teams import BODY, TRIO, StandingTeam, prepare

from ros_dra.robot.arbiter import Arbiter, behaviours
from ros_dra.simulation.runner import Simulation
from ros_dra.work.calls import Calls
from ros_dra.work.intent import Hold, Situation, Sweep, When
from ros_dra.work.right_of_way import RightOfWay


def test_the_first_that_wants_the_wheel_gets_it_and_the_one_that_loses_it_is_told():
    told = []
    urgent, routine = When(lambda s: 2 <= s.now < 4, Hold("urgent")), When(lambda _: True, Sweep())
    urgent.interrupted = lambda: told.append("urgent")
    routine.interrupted = lambda: told.append("routine")
    arbiter = Arbiter([urgent, routine])
    reasons = [arbiter.choose(Situation(now, (0, 0), 0, 1, 1)).why for now in range(5)]
    assert reasons == ["sweeping", "sweeping", "urgent", "urgent", "sweeping"]
    assert told == ["routine", "urgent"]


def test_a_dead_neighbour_is_covered_for_though_a_pose_is_missing_every_few_seconds(tmp_path):
    keys = {"robots": TRIO[:2], "size": (16, 4), "radio": {"range": 3}, "duration": 400}
    simulation = Simulation(
        prepare(tmp_path, events=[{"at": 100, "robot": "mule", "action": "crash"}], **keys)
    )
    robot = simulation.robots[0].robot
    step = robot.step
    robot.step = lambda stamp, position, scan: step(stamp, position if stamp % 10 else None, scan)
    assert any(states[0].covering for _, states in simulation)


def test_each_cause_for_standing_still_has_a_reason_of_its_own_in_order(tmp_path):
    team = StandingTeam(prepare(tmp_path, robots=1))
    (robot,) = team.robots

    def reason(position):
        robot.step(0.0, position)
        assert bool(robot.route.points) == (robot.state.reason == "sweeping")
        return robot.state.reason

    assert reason(team.prepared.starts[0]) == "sweeping"
    robot.set_battery_level(0.0)
    assert reason(team.prepared.starts[0]) == "flat battery"
    assert reason(None) == "no pose"
    robot.shift.is_docking = True
    assert reason(None) == "docking"
    robot.pause(0, True)
    assert reason(None) == "paused"


@pytest.mark.parametrize(
    ("keys", "seen"),
    [
        ({"radio": {"range": 1}}, {"sweeping", "looking for a neighbour", "moving a border"}),
        (
            {"job": "once", "body": BODY, "events": [{"at": 0, "block": [6, 0, 8, 1.5]}]},
            {"sweeping", "looking at blocked cells", "going home"},
        ),
    ],
    ids=["patrol", "job"],
)
def test_asking_who_wants_the_wheel_changes_nothing(tmp_path, keys, seen):
    simulation, reasons = Simulation(prepare(tmp_path, duration=150, **keys)), set()

    def snapshot(order):
        parts = [vars(each) for each in order if not isinstance(each, When)]
        plain = (int, float, dict, tuple, set, type(None))
        return repr([[x for x in part.values() if isinstance(x, plain)] for part in parts])

    for truth, _ in simulation:
        for k, robot in enumerate(each.robot for each in simulation.robots):
            order, cell = (
                behaviours(
                    robot.duplicate,
                    robot.shift,
                    RightOfWay(robot.work),
                    Calls(robot.work),
                    robot.work,
                ),
                robot.work.navigator.cell,
            )
            situation, before = (
                Situation(robot.view.now, truth.positions[k], cell, 1, 1),
                snapshot(order),
            )
            answers = [[each.wants_wheel(situation) for each in order] for _ in range(2)]
            assert (snapshot(order), answers[0]) == (before, answers[1])
            reasons.add(robot.state.reason)
    assert reasons >= seen
