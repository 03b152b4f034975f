"""The latest transform of each frame to its parent, and a base's pose through them (REP 105).

A localiser corrects ``map`` to ``odom`` now and then, and the wheels report ``odom`` to the base
all the time. The newest of each gives the best present pose.
"""

import math
from typing import NamedTuple

Vector = tuple[float, float, float]
Quaternion = tuple[float, float, float, float]
"""In the order x, y, z, w."""

MAX_FRAMES = 1000


class Transform(NamedTuple):
    """Where a frame is in its parent."""

    parent: str
    translation: Vector
    rotation: Quaternion
    stamp: float = 0.0
    arrived: float = math.inf
    """When its stamp last changed. It is infinite for a static transform."""


class TransformTree:
    """Frames are named without a leading slash."""

    def __init__(self) -> None:
        self.frames: dict[str, Transform] = {}

    def set(self, frame: str, transform: Transform) -> None:
        """A transform that repeats the last stamp is no newer: its publisher may be frozen."""
        old = self.frames.get(frame)
        if old and old.stamp == transform.stamp != 0 and transform.arrived < math.inf:
            transform = transform._replace(arrived=old.arrived)
        if old or len(self.frames) < MAX_FRAMES:
            self.frames[frame] = transform

    def chain(self, frame: str, root: str) -> list[Transform]:
        """The transforms from a frame up to the root, or as far as they go."""
        links: list[Transform] = []
        while frame != root and frame in self.frames and len(links) < len(self.frames):
            links.append(self.frames[frame])
            frame = links[-1].parent
        return links


def compose(chain: list[Transform]) -> tuple[Vector, Quaternion]:
    """Where the chain's first frame is in the last one's parent."""
    position, rotation = (0.0, 0.0, 0.0), (0.0, 0.0, 0.0, 1.0)
    for _, (x, y, z), turn, *_ in chain:
        size = math.hypot(*turn) or math.nan
        a, b, c, d = (part / size for part in turn)
        dx, dy, dz, _ = _product(_product((a, b, c, d), (*position, 0.0)), (-a, -b, -c, d))
        position, rotation = (x + dx, y + dy, z + dz), _product((a, b, c, d), rotation)
    return position, rotation


def _product(p: Quaternion, q: Quaternion) -> Quaternion:
    (a, b, c, d), (x, y, z, w) = p, q
    return (
        d * x + a * w + b * z - c * y,
        d * y - a * z + b * w + c * x,
        d * z + a * y - b * x + c * w,
        d * w - a * x - b * y - c * z,
    )
