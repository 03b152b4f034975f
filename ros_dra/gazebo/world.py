"""``world.sdf``: the ground, the walls and the robots. The world's frame is the map's."""

import colorsys
from collections.abc import Sequence
from xml.etree.ElementTree import Element, indent, tostring

from ros_dra.arrays import Point
from ros_dra.floor.occupancy_grid import Occupancy
from ros_dra.gazebo.chassis import Chassis
from ros_dra.gazebo.options import WorldOptions
from ros_dra.gazebo.robot_model import GRIP, add_robot
from ros_dra.gazebo.sdf import add, add_shape, add_system, paint, pose
from ros_dra.gazebo.walls import Box
from ros_dra.scenario.boxes import Box as Crate

WORLD = "ros_dra"
STEP = 0.01
"""Seconds. Gazebo sends ``/clock`` at every step, and every node must take each message."""
BITS = 16
"""In a ``collide_bitmask``. Walls have them all, and robots with different ones never touch."""

_WALL_HEIGHT, _CRATE_HEIGHT = 1.0, 0.5
_MARGIN = 5.0  # metres of ground beyond the map


def world_sdf(
    occupancy: Occupancy,
    boxes: Sequence[Box],
    robots: Sequence[Chassis],
    spots: Sequence[Point],
    options: WorldOptions,
    crates: Sequence[Crate] = (),
) -> str:
    """The file's text. It refers to no other file."""
    root = Element("sdf", version="1.9")
    world = add(root, "world", WORLD)
    physics = add(
        world, "physics", "default", max_step_size=STEP, real_time_factor=options.real_time_factor
    )
    physics.set("type", "dart")
    for system in ("Physics", "UserCommands", "SceneBroadcaster", "Contact"):
        add_system(world, system)
    if options.lidar:
        add_system(world, "Sensors", render_engine="ogre2")
    add(world, "scene", ambient=(0.6, 0.6, 0.6, 1), shadows=False, grid=False)
    sun = add(world, "light", "the-sun", direction=(-0.4, 0.2, -0.9), diffuse=(0.7, 0.7, 0.7, 1))
    sun.set("type", "directional")
    _add_building(world, occupancy, boxes)
    if crates:
        link = add(add(world, "model", "the-crates", static=True), "link", "crates")
        for number, (left, bottom, right, top) in enumerate(crates):
            at = pose((left + right) / 2, (bottom + top) / 2, _CRATE_HEIGHT / 2)
            size = right - left, top - bottom, _CRATE_HEIGHT
            _add_box(link, f"crate{number}", at, size, (0.7, 0.5, 0.25))
    for number, (chassis, spot) in enumerate(zip(robots, spots, strict=True)):
        bitmask = 2**BITS - 1 if options.solid else 1 << number % BITS
        colour = [round(c, 3) for c in colorsys.hsv_to_rgb(number / len(robots), 0.8, 0.85)]
        at = pose(*spot, yaw=occupancy.origin[2])
        add_robot(world, chassis, at, colour, bitmask, options.lidar)
    indent(root)
    return f'<?xml version="1.0"?>\n{tostring(root, "unicode")}\n'


def _add_building(world: Element, occupancy: Occupancy, boxes: Sequence[Box]) -> None:
    """The model's frame is the image's. No robot can have its name, which holds a hyphen."""
    x, y, yaw = occupancy.origin
    side = occupancy.resolution
    model = add(world, "model", "the-building", static=True, pose=pose(x, y, yaw=yaw))
    depth, width = (side * pixels for pixels in occupancy.free.shape)
    size = (width + 2 * _MARGIN, depth + 2 * _MARGIN, 1.0)
    ground = add(model, "link", "ground")
    slab = _add_box(ground, "slab", pose(width / 2, depth / 2, -0.5), size, (0.9, 0.9, 0.9))
    add(slab, "surface/friction/ode", mu=GRIP, mu2=GRIP)
    walls = add(model, "link", "walls")
    for number, box in enumerate(boxes):
        centre = side * (box.column + box.width / 2), side * (box.row + box.height / 2)
        size = (side * box.width, side * box.height, _WALL_HEIGHT)
        _add_box(walls, f"wall{number}", pose(*centre, _WALL_HEIGHT / 2), size, (0.4, 0.4, 0.45))


def _add_box(
    link: Element, name: str, at: Sequence[float], size: Sequence[float], colour: Sequence[float]
) -> Element:
    """Return its collision. Lidars see only its visual."""
    paint(add_shape(link, "visual", name, at, "box", size=size), colour)
    return add_shape(link, "collision", name, at, "box", size=size)
