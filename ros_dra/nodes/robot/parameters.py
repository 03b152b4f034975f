"""Declare ROS parameters, and apply those that change a running robot."""

from collections.abc import Callable
from typing import TypeVar

from rcl_interfaces.msg import ParameterDescriptor, SetParametersResult
from rclpy.node import Node
from rclpy.parameter import Parameter

from ros_dra.errors import InputError
from ros_dra.robot.robot import Robot
from ros_dra.team.capabilities import COST_FORMS, is_built_in

T = TypeVar("T", str, float)

_MEANINGS = {
    "speed": "the speed at which the robot patrols, in m/s",
    "min": "its least share",
    "max": "its largest share; on a map, in square metres",
    "cost": f"{COST_FORMS}; at the start, also package.module:name",
    "extra_demand": "demand that this robot adds to the team's",
}


def setting(node: Node, name: str, default: T, meaning: str) -> T:
    """Declare a parameter and return its value. An integer serves for a float."""
    descriptor = ParameterDescriptor(description=meaning, dynamic_typing=True)
    return _as_type_of(default, name, node.declare_parameter(name, default, descriptor).value)


def cost_setting(node: Node, default: str | None) -> str:
    """Declare ``cost`` before the robot is made, since only then can it be an import path."""
    return setting(node, "cost", default or "", _MEANINGS["cost"])


def declare_adjustable(
    node: Node, robot: Robot, adjust: Callable[[str, float | str], None], locked: bool
) -> None:
    """Declare the parameters that ``adjust`` applies. While locked, changes are refused."""
    capabilities = robot.capabilities
    present = {
        "speed": capabilities.speed,
        "max": capabilities.limits.high,
        "min": capabilities.limits.low,
        "extra_demand": robot.own.extra * robot.team.quantum,
    }
    for name, value in present.items():
        if (given := setting(node, name, float(value), _MEANINGS[name])) != value:
            adjust(name, given)

    def on_set(parameters: list[Parameter]) -> SetParametersResult:
        try:
            for parameter in parameters:
                name, value = parameter.name, parameter.value
                if name not in _MEANINGS:
                    continue
                if locked:
                    raise InputError(
                        "anyone can set a parameter, and this team has a key. Use 'ros-dra tell', "
                        "or from a node ros_dra.nodes.client.RobotClient."
                    )
                if name != "cost":
                    adjust(name, _as_type_of(0.0, name, value))
                elif is_built_in(text := _as_type_of("", name, value)):
                    adjust(name, text)
                else:
                    raise InputError(f"give {_MEANINGS[name]}.")
        except InputError as error:
            return SetParametersResult(successful=False, reason=str(error))
        return SetParametersResult(successful=True)

    node.add_on_set_parameters_callback(on_set)


def _as_type_of(default: T, name: str, value: object) -> T:
    if type(value) is int and isinstance(default, float):
        value = float(value)
    if not isinstance(value, type(default)):
        raise InputError(f"the parameter {name} is {value!r}. Give a {type(default).__name__}.")
    return value
