"""Start Nav2's real servers with nav2_bringup's stock parameters. They must be installed."""

import subprocess
from pathlib import Path

import rclpy
import yaml
from ament_index_python import (
    get_package_prefix,
    get_package_share_directory,
    get_packages_with_prefixes,
)
from lifecycle_msgs.msg import Transition
from lifecycle_msgs.srv import ChangeState

from ros_dra.bringup.child_process import stop_all

RPP = {"plugin": "nav2_regulated_pure_pursuit_controller::RegulatedPurePursuitController"}
# Humble's stock controller, with its settings there.
DWB = {
    "plugin": "dwb_core::DWBLocalPlanner",
    "max_vel_x": 0.26,
    "max_speed_xy": 0.26,
    "max_vel_theta": 1.0,
    "sim_time": 1.7,
    "acc_lim_x": 2.5,
    "decel_lim_x": -2.5,
    "acc_lim_theta": 3.2,
    "decel_lim_theta": -3.2,
    "vx_samples": 20,
    "vy_samples": 5,
    "vtheta_samples": 20,
    "transform_tolerance": 0.2,
    "linear_granularity": 0.05,
    "angular_granularity": 0.025,
    "xy_goal_tolerance": 0.25,
    "trans_stopped_velocity": 0.25,
    "critics": [
        *("RotateToGoal", "Oscillation", "BaseObstacle", "GoalAlign", "PathAlign"),
        *("PathDist", "GoalDist"),
    ],
    "BaseObstacle": {"scale": 0.02},
    "PathAlign": {"scale": 32.0, "forward_point_distance": 0.1},
    "GoalAlign": {"scale": 24.0, "forward_point_distance": 0.1},
    "PathDist": {"scale": 32.0},
    "GoalDist": {"scale": 24.0},
    "RotateToGoal": {"scale": 32.0, "slowing_factor": 5.0, "lookahead_time": -1.0},
}
CONTROLLERS = {"mppi": None, "rpp": RPP, "dwb": DWB}
PACKAGES = {
    "amcl": "nav2_amcl",
    "controller_server": "nav2_controller",
    "planner_server": "nav2_planner",
    "behavior_server": "nav2_behaviors",
    "velocity_smoother": "nav2_velocity_smoother",
    "collision_monitor": "nav2_collision_monitor",
    "bt_navigator": "nav2_bt_navigator",
    "docking_server": "opennav_docking",
}
_BEFORE_THE_SMOOTHER = "controller_server", "behavior_server", "velocity_smoother"
NAVIGATION = tuple(PACKAGES)[1:]


def missing_package():
    """One that is needed and not installed, or None."""
    return min(
        {"nav2_bringup", *PACKAGES.values()} - get_packages_with_prefixes().keys(), default=None
    )


class Nav2:
    """Each server's log goes in the folder. ``controller`` is one of CONTROLLERS."""

    def __init__(self, node, executor, folder, controller="mppi", reads_battery=False):
        self._node, self._executor, self._folder = node, executor, folder
        self._processes = {}
        stock = Path(get_package_share_directory("nav2_bringup"), "params/nav2_params.yaml")
        parameters = yaml.safe_load(stock.read_text())
        if plugin := CONTROLLERS[controller]:
            parameters["controller_server"]["ros__parameters"]["FollowPath"] = plugin
        dock = parameters["docking_server"]["ros__parameters"]["simple_charging_dock"]
        dock["use_battery_status"] = reads_battery
        (folder / "nav2.yaml").write_text(yaml.safe_dump(parameters))

    def start(self, *servers):
        """Start servers, and take them through their lifecycle in this order."""
        for server in servers:
            package = PACKAGES[server]
            name = package if server == "docking_server" else server
            program = Path(get_package_prefix(package), "lib", package, name)
            command = program, "--ros-args", "--params-file", self._folder / "nav2.yaml"
            command += ("-r", "cmd_vel:=cmd_vel_nav") * (server in _BEFORE_THE_SMOOTHER)
            with open(self._folder / f"{server}.log", "a") as log:
                self._processes[server] = subprocess.Popen(command, stdout=log, stderr=log)
        clients = [self._node.create_client(ChangeState, f"{s}/change_state") for s in servers]
        for _ in range(30):  # at least one wait, since Fast DDS can drop an early reply
            ready = all(client.service_is_ready() for client in clients)
            self.spin(2.0)
            if ready:
                break
        for step in (Transition.TRANSITION_CONFIGURE, Transition.TRANSITION_ACTIVATE):
            for client in clients:
                answer = client.call_async(ChangeState.Request(transition=Transition(id=step)))
                self._executor.spin_until_future_complete(answer, 60.0)
                if not (answer.done() and answer.result().success):
                    raise SystemExit(f"{client.srv_name} failed. See the logs in {self._folder}.")
        for client in clients:
            self._node.destroy_client(client)

    def stop(self, *servers):
        """These, or all."""
        stop_all([self._processes.pop(server) for server in servers or list(self._processes)])

    def spin(self, seconds):
        self._executor.spin_until_future_complete(rclpy.Future(), seconds)
