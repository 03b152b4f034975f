"""Roaming robots share a power budget and a bandwidth budget at once."""

import os
import sys
from pathlib import Path

from launch import LaunchDescription
from launch.actions import ExecuteProcess, GroupAction, IncludeLaunchDescription
from launch.substitutions import PathJoinSubstitution
from launch_ros.substitutions import FindPackageShare

HERE = Path(__file__).parent
SWARM = PathJoinSubstitution([FindPackageShare("ros_dra"), "launch", "swarm.launch.py"])
IS_HUMBLE = os.environ.get("ROS_DISTRO") == "humble"
LOCAL = {"ROS_LOCALHOST_ONLY": "1"} if IS_HUMBLE else {"ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST"}


def team(name: str) -> GroupAction:
    arguments = {"scenario": str(HERE / f"{name}.yaml"), "processes": "1"}
    return GroupAction([IncludeLaunchDescription(SWARM, launch_arguments=arguments.items())])


def costs(robot: str) -> ExecuteProcess:
    command = [sys.executable, str(HERE / "costs.py"), robot]
    return ExecuteProcess(cmd=command, name=robot, additional_env=LOCAL, output="screen")


def generate_launch_description() -> LaunchDescription:
    robots = "ash", "birch", "cedar", "elm"
    return LaunchDescription([team("power"), team("bandwidth"), *map(costs, robots)])
