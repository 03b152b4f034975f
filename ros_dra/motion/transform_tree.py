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

_LATE = 1.0  # seconds; a stamp that goes back further is of a clock that has been set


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
        if old and transform.stamp and transform.arrived < math.inf:
            if 0 < old.stamp - transform.stamp < _LATE:  # it was overtaken on its way
                return
            if old.stamp == transform.stamp:
                transform = transform._replace(arrived=old.arrived)
        if old or len(self.frames) < MAX_FRAMES:
            self.frames[frame] = transform

    def chain(self, frame: str, root: str) -> list[Transform]:
        """The transforms from a frame to the root, or as far up as they go.

        A root on another branch is reached by going up to the fork, and then down.
        """
        up = self._up(frame, root)
        if up and up[-1].parent == root:
            return up
        ancestors, down = [frame, *(link.parent for link in up)], list[Transform]()
        for link in self._up(root, frame):
            down.insert(0, _inverse(link, root))
            if (root := link.parent) in ancestors:
                return up[: ancestors.index(root)] + down
        return up

    def _up(self, frame: str, root: str) -> list[Transform]:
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


def _inverse(link: Transform, child: str) -> Transform:
    (x, y, z), (a, b, c, d) = link.translation, link.rotation
    back = link._replace(parent=child, translation=(0.0, 0.0, 0.0), rotation=(-a, -b, -c, d))
    shift = Transform(child, (-x, -y, -z), (0.0, 0.0, 0.0, 1.0))
    return back._replace(translation=compose([shift, back])[0])


def _product(p: Quaternion, q: Quaternion) -> Quaternion:
    (a, b, c, d), (x, y, z, w) = p, q
    return (
        d * x + a * w + b * z - c * y,
        d * y - a * z + b * w + c * x,
        d * z + a * y - b * x + c * w,
        d * w - a * x - b * y - c * z,
    )
