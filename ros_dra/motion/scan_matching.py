"""Correct a localiser's pose by the walls that the scan shows, for a robot to drive beside them.

It is the point-to-line variant of the iterative closest point method (Censi, ICRA, 2008), with the
localiser's pose as a prior. So it corrects only what the walls in range can tell.
"""

import cmath

import numpy as np

from ros_dra.arrays import Floats, Line, as_line, as_rows
from ros_dra.floor.open_floor import PixelSet
from ros_dra.motion.pose import Pose

# In metres.
_FURTHEST = 0.35  # from a wall, for a point to be of it
_NOISE = 0.03  # of a point, with that of the map's pixels
_PRIOR = np.diag(np.array([0.05, 0.05, 0.03]) ** -2.0)  # of x, y and the heading in radians
_SETTLED = 0.004
_MOST_ROUNDS = 6
_MOST_POINTS = 120


class WallFaces:
    """The sides of the walls' pixels that face the floor. Points are complex numbers."""

    def __init__(self, walls: PixelSet) -> None:
        from scipy.spatial import cKDTree  # 40 MB, which a follower with exact poses does without

        solid, middles, normals = np.pad(walls.mask, 1, "edge").astype(np.int8), [], []
        for axis, normal in ((0, 1j), (1, 1 + 0j)):
            rises = np.diff(solid, axis=axis)
            rows, columns = np.nonzero(rises)
            middles.append(np.column_stack((columns, rows)) - 0.5 + (axis / 2, (1 - axis) / 2))
            normals.append(-normal * rises[rows, columns])
        points = walls.frame.to_world(np.concatenate(middles))
        self._tree = cKDTree(points)
        # The last is for a point that has none.
        self._middles = np.append(as_line(points), 0)
        self._normals = np.append(np.concatenate(normals), 0) * cmath.rect(1, walls.frame.origin[2])

    def nearest(self, points: Line, seen_from: complex) -> tuple[Floats, Line]:
        """How far each point is before the nearest face that can be seen, and its normal or 0."""
        faces = self._tree.query(as_rows(points), 8, 0, 2, _FURTHEST)[1]
        facing = (self._normals[faces].conjugate() * (seen_from - points)[:, None]).real > 0
        faces = faces[np.arange(len(points)), facing.argmax(axis=1)]
        normals = self._normals[faces] * facing.any(axis=1)
        return ((points - self._middles[faces]) * normals.conjugate()).real, normals


class ScanMatcher:
    """Call ``match`` with each scan. The correction holds until the next."""

    def __init__(self, faces: WallFaces) -> None:
        self._faces = faces
        self._correction = np.zeros(3)
        self._latest: tuple[Pose, Pose] | None = None

    def corrected(self, pose: Pose) -> Pose:
        """The same object gives the same object, since it is no new measurement."""
        if self._latest is None or pose is not self._latest[0]:
            x, y, turn = self._correction.tolist()
            self._latest = pose, Pose(pose.x + x, pose.y + y, pose.heading + turn)
        return self._latest[1]

    def match(self, pose: Pose, points: Floats) -> Floats:
        """Both are as the localiser has them. Return the points, corrected."""
        here = complex(*pose.position)
        beams = as_line(points) - here
        some = beams[:: 1 + len(beams) // _MOST_POINTS]
        for _ in range(_MOST_ROUNDS):
            shift, turn = here + complex(*self._correction[:2]), cmath.rect(1, self._correction[2])
            gaps, normals = self._faces.nearest(shift + some * turn, shift)
            slopes = np.array(
                [normals.real, normals.imag, (normals / turn * some.conjugate()).imag]
            )
            weighted = slopes / (_NOISE**2 + gaps**2)  # so what is not on the map counts little
            step = np.linalg.solve(
                weighted @ slopes.T + _PRIOR, weighted @ gaps + _PRIOR @ self._correction
            )
            self._correction -= step
            if np.abs(step).max() < _SETTLED:
                break
        x, y, turn = self._correction.tolist()
        return as_rows(here + complex(x, y) + beams * cmath.rect(1, turn))
