import subprocess
import sys
from xml.etree import ElementTree

import pytest
from maps import room, write_map
from teams import BODY, write_scenario

from ros_dra.cli.main import main
from ros_dra.scenario.reader import read_scenario


def test_the_bundled_scenario_gives_the_same_files_every_time(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert main(["gazebo"]) == main(["gazebo"]) == 0
    assert "runs/swarm-gazebo-2/world.sdf" in capsys.readouterr().out
    for name in ("world.sdf", "bridge.yaml", "gazebo_team.yaml"):
        first, second = (folder / name for folder in (tmp_path / "runs").iterdir())
        assert first.read_bytes() == second.read_bytes()


def test_the_robots_are_told_their_own_radius(tmp_path):
    scenario = write_scenario(tmp_path, body=BODY | {"radius": 0.17})
    assert main(["gazebo", str(scenario), "--out", str(tmp_path / "out")]) == 0
    robots = read_scenario(tmp_path / "out" / "gazebo_team.yaml").robots
    assert {robot.body.radius for robot in robots} == {0.17}


def test_the_options_reach_the_world(tmp_path):
    plan = write_map(tmp_path, 255 * room(100, 100), origin=[-5, -5, 0])
    options = ["--map", str(plan), "--start", "-2,-3", "--robots", "2", "--real-time-factor", "4"]
    assert main(["gazebo", *options, "--out", str(tmp_path)]) == 0
    world = ElementTree.parse(tmp_path / "world.sdf")
    _, first, _ = world.iter("model")
    assert first.findtext("pose") == "-2 -3 0 0 0 0"
    assert world.findtext(".//real_time_factor") == "4"


@pytest.mark.parametrize(
    ("keys", "words", "message"),
    [
        ({"demand": 10}, [], "Gazebo needs a map"),
        ({}, ["--real-time-factor", "0"], "--real-time-factor: 0 is out of range"),
        ({}, ["--lidar", "maybe"], "--lidar"),
    ],
)
def test_bad_input_gets_one_message_and_no_folder(tmp_path, capsys, keys, words, message):
    out = tmp_path / "out"
    assert main(["gazebo", str(write_scenario(tmp_path, **keys)), *words, "--out", str(out)]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line
    assert not out.exists()


def test_the_scenario_is_never_overwritten(tmp_path, capsys):
    scenario = write_scenario(tmp_path).rename(tmp_path / "bridge.yaml")
    before = scenario.read_text()
    assert main(["gazebo", str(scenario), "--out", str(tmp_path)]) == 2
    assert "would be overwritten" in capsys.readouterr().err
    assert scenario.read_text() == before


def test_it_imports_neither_ros_nor_gazebo(tmp_path):
    script = (
        "import sys; from ros_dra.cli.main import main; main(sys.argv[1:]);"
        "assert not {'rclpy', 'launch', 'gz'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script, "gazebo", "--out", tmp_path], check=True)
    assert (tmp_path / "world.sdf").exists()
