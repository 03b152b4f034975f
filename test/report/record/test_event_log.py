from teams import prepare

from ros_dra.report.record.event_log import EventLog
from ros_dra.scenario.model import Event


def log_of(folder, *changes, **robot):
    log = EventLog(prepare(folder, demand=9, robots=[{"name": "ant"} | robot]).scenario.robots)
    for at, change in enumerate(changes):
        log.add(Event(at, *change))
    return log


def test_each_event_is_named_at_its_time(tmp_path):
    log = log_of(tmp_path, (None, "range", 3.0), (0, "action", "crash"), (0, "extra_demand", 2.5))
    assert log.captions == [(0, "radio: range 3"), (1, "ant: crash"), (2, "ant: extra demand 2.5")]


def test_a_change_of_the_wheels_is_worded_by_what_it_does(tmp_path):
    changes = [(0, "actual_speed", speed) for speed in (0.5, 0.1, 2.0, 3.0)]
    log = log_of(tmp_path, *changes, speed=0.8, actual_speed=0.3)
    assert [text for _, text in log.captions] == [
        f"ant: wheels {words} m/s, and no robot is told"
        for words in ("recover to 0.5", "slow to 0.1", "recover to 0.8", "can deliver 3")
    ]
    assert log.asked_speeds == (0.8,)


def test_a_robot_asks_for_its_latest_speed_within_its_bodys_limit(tmp_path):
    robot = {"speed": 0.8, "body": "turtlebot4"}
    assert log_of(tmp_path, **robot).asked_speeds == (0.46,)
    assert log_of(tmp_path, (0, "speed", 0.2), **robot).asked_speeds == (0.2,)
