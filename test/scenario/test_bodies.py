import pytest
from teams import BODY, TRIO, StandingTeam, prepare

from ros_dra.errors import InputError
from ros_dra.motion.body import NAMED, Body


def test_a_robot_has_its_own_body_or_else_the_teams(tmp_path):
    robots = [{"body": "TurtleBot3 Waffle"}, {}, {"body": "point"}]
    prepared = prepare(tmp_path, body=BODY, robots=robots)
    scenario = prepared.scenario
    assert [r.body for r in scenario.robots] == [NAMED["turtlebot3_waffle"], Body(**BODY), None]
    assert (scenario.robots[0].speed, scenario.robot_radius) == pytest.approx((0.26, 0.27))
    assert [note[:17] for note in prepared.simulation_notes] == ["robot3: no 'body'"]


def test_a_scenario_with_no_body_says_so_in_one_line_and_only_in_simulation(tmp_path):
    prepared = prepare(tmp_path)
    (note,) = prepared.simulation_notes
    assert "a point that turns in no time" in note
    assert not prepared.notes
    assert not prepare(tmp_path, body=BODY).simulation_notes


def test_a_scenario_that_contradicts_a_named_body_is_warned_of(tmp_path):
    speed, radius = prepare(tmp_path, body="turtlebot4", robot_radius=0.1).notes
    assert "the speed of scout, fox is above" in speed
    assert "wider than a robot_radius of 0.1 m" in radius


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"body": "turtlebot5"}, "turtlebot4"),
        ({"body": {"acceleration": 1}}, "turn_rate"),
        ({"body": BODY | {"acceleration": 0}}, "acceleration"),
        ({"robots": [TRIO[0] | {"actual_speed": -1}]}, "actual_speed"),
        ({"grid_angle": "diagonal"}, "grid_angle"),
    ],
    ids=str,
)
def test_a_bad_value_is_named(tmp_path, keys, message):
    with pytest.raises(InputError, match=message):
        prepare(tmp_path, **keys)


@pytest.mark.parametrize(
    ("key", "value"),
    [("min", -1), ("min", 1000), ("max", -1), ("speed", 0), ("cost", "quadratic:-1")],
)
def test_what_a_scenario_refuses_is_refused_in_an_event_and_at_run_time(tmp_path, key, value):
    with pytest.raises(InputError):
        prepare(tmp_path, robots=[TRIO[0] | {key: value}, *TRIO[1:]])
    with pytest.raises(InputError):
        prepare(tmp_path, events=[{"at": 9, "robot": "scout", key: value}])
    robot = StandingTeam(prepare(tmp_path)).robots[0]
    before = robot.capabilities
    with pytest.raises(InputError):
        robot.adjust(key, value)
    assert robot.capabilities == before
