"""One robot as an SDFormat model: a disc on two driven wheels, between two casters.

Lengths here are in radii of the disc, so that a model of any size behaves alike. Wheels are
spheres, which touch the ground at one point and so roll exactly as ``DiffDrive`` reckons.
"""

import math
from collections.abc import Sequence
from xml.etree.ElementTree import Element

from ros_dra.gazebo.chassis import Chassis
from ros_dra.gazebo.sdf import add, add_shape, add_system, paint, pose
from ros_dra.gazebo.topics import topic

POSE_RATE = 50
SCAN_RATE = 10
SCAN_BEAMS = 360
SCAN_RANGE = 12.0
GRIP = 2.0
"""The coefficient of friction between a wheel and the ground."""

# In metres, and the same for all, so that every lidar's plane passes through every other robot.
_UNDERSIDE, _LIDAR_HEIGHT, _TOP = 0.02, 0.15, 0.2
_WHEEL, _HALF_TRACK = 0.25, 0.7
_CASTER, _CASTER_REACH = 0.1, 0.85
# Four points on the ground would share the weight in no certain way. So the mass lies low and a
# little aft, where the wheels carry nine tenths of it, and the front caster is just clear.
_MASS_AT, _FRONT_CLEAR = (-0.08, 0, 0.08), 0.005
_MASS, _WHEEL_MASS = 10.0, 0.2


def add_robot(
    world: Element,
    chassis: Chassis,
    at: Sequence[float],
    colour: Sequence[float],
    bitmask: int,
    lidar: bool,
) -> None:
    """Add the model at a pose. It collides with whatever shares a bit of ``bitmask``."""
    name = "robot-world" if chassis.namespace == "world" else chassis.namespace  # a reserved name
    model = add(world, "model", name, pose=at)
    base = _add_base(model, chassis.radius, colour, bitmask)
    for side, sign in (("left", 1), ("right", -1)):
        _add_wheel(model, side, sign, chassis.radius, bitmask)
    bumper = add(base, "sensor", "bumper")
    bumper.set("type", "contact")
    add(bumper, "contact", collision="shell", topic=topic(chassis.namespace, "contacts"))
    if lidar:
        _add_lidar(base, chassis.namespace)
    _add_drive(model, chassis)
    add_system(  # the true pose, where DiffDrive has only the wheels' estimate
        model,
        "OdometryPublisher",
        odom_topic=topic(chassis.namespace, "pose"),
        odom_frame="map",
        robot_base_frame=f"{chassis.namespace}/base_link",
        odom_publish_frequency=POSE_RATE,
    )


def _add_base(model: Element, radius: float, colour: Sequence[float], bitmask: int) -> Element:
    base = add(model, "link", "base_link")
    _add_mass(base, _MASS, _MASS * radius**2 / 4, [radius * part for part in _MASS_AT])
    middle, length = pose(z=(_UNDERSIDE + _TOP) / 2), _TOP - _UNDERSIDE
    shell = add_shape(base, "collision", "shell", middle, "cylinder", radius=radius, length=length)
    _add_surface(shell, 0, bitmask)
    paint(
        add_shape(base, "visual", "shell", middle, "cylinder", radius=radius, length=length), colour
    )
    nose, size = pose(radius / 2, 0, _TOP), (0.8 * radius, 0.2 * radius, 0.01)
    paint(add_shape(base, "visual", "nose", nose, "box", size=size), (1, 1, 1))
    for name, sign, clear in (("front_caster", 1, _FRONT_CLEAR), ("rear_caster", -1, 0)):
        at = pose(sign * _CASTER_REACH * radius, 0, (_CASTER + clear) * radius)
        caster = add_shape(base, "collision", name, at, "sphere", radius=_CASTER * radius)
        _add_surface(caster, 0, bitmask)
    return base


def _add_wheel(model: Element, side: str, sign: int, radius: float, bitmask: int) -> None:
    size, name = _WHEEL * radius, f"{side}_wheel"
    wheel = add(model, "link", name, pose=pose(0, sign * _HALF_TRACK * radius, size))
    _add_mass(wheel, _WHEEL_MASS, 0.4 * _WHEEL_MASS * size**2, (0, 0, 0))
    _add_surface(
        add_shape(wheel, "collision", "tyre", pose(), "sphere", radius=size), GRIP, bitmask
    )
    joint = add(model, "joint", f"{side}_axle", parent="base_link", child=name)
    joint.set("type", "revolute")
    add(joint, "axis", xyz=(0, 1, 0))


def _add_mass(link: Element, mass: float, moment: float, at: Sequence[float]) -> None:
    inertial = add(link, "inertial", pose=pose(*at), mass=mass)
    add(inertial, "inertia", ixx=moment, iyy=moment, izz=moment, ixy=0, ixz=0, iyz=0)


def _add_surface(collision: Element, friction: float, bitmask: int) -> None:
    surface = add(collision, "surface")
    add(surface, "friction/ode", mu=friction, mu2=friction)
    add(surface, "contact", collide_bitmask=bitmask)


def _add_lidar(base: Element, namespace: str) -> None:
    """It is at the centre, inside the shell, whose faces cannot be seen from behind."""
    sensor = add(
        base,
        "sensor",
        "lidar",
        pose=pose(z=_LIDAR_HEIGHT),
        topic=topic(namespace, "scan"),
        update_rate=SCAN_RATE,
    )
    sensor.set("type", "gpu_lidar")
    lidar = add(sensor, "lidar")
    # Gazebo renders the faces of a cube. A beam on an edge, at 45 degrees, can read the wrong face.
    last = math.pi - math.pi / SCAN_BEAMS
    add(lidar, "scan/horizontal", samples=SCAN_BEAMS, min_angle=-last, max_angle=last)
    add(lidar, "range", min=0.05, max=SCAN_RANGE, resolution=0.01)


def _add_drive(model: Element, chassis: Chassis) -> None:
    body = chassis.body
    limits = {
        "linear_velocity": chassis.top_speed,
        "linear_acceleration": body.acceleration,
        "angular_velocity": body.turn_rate,
        "angular_acceleration": body.turn_acceleration,
    }
    add_system(
        model,
        "DiffDrive",
        left_joint="left_axle",
        right_joint="right_axle",
        wheel_separation=2 * _HALF_TRACK * chassis.radius,
        wheel_radius=_WHEEL * chassis.radius,
        topic=topic(chassis.namespace, "cmd_vel"),
        odom_publish_frequency=1,
        **{
            f"{end}_{name}": sign * limit
            for name, limit in limits.items()
            for end, sign in (("min", -1), ("max", 1))
            if limit < math.inf
        },
    )
