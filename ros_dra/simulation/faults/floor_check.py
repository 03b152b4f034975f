"""What a healed team owes the floor, judged from the true tracks of its bases."""

from collections.abc import Iterable, Sequence

import numpy as np

from ros_dra.arrays import Mask
from ros_dra.floor.cell_graph import Floor
from ros_dra.robot.carry_over import nearest_cells
from ros_dra.robot.robot import Robot
from ros_dra.simulation.kinematics import Base, TrackPoint
from ros_dra.simulation.track import Track
from ros_dra.simulation.visits import Visits, all_waits, visits
from ros_dra.team.team_config import TeamConfig
from ros_dra.tours.ages import CellState

LAPS, SECONDS = 6, 120.0
"""After the healing, no cell of a patrol waits longer than these ideal laps and these seconds."""


def blocked_cells(robot: Robot, team: TeamConfig) -> Mask:
    """Those that its work has given up, on the floor of the team's last revision."""
    assert robot.work
    return np.asarray(robot.work.ages.states[nearest_cells(robot.team, team)] == CellState.BLOCKED)


class FloorCheck:
    """Call ``record`` at each step, and ``heal`` once."""

    def __init__(self, floor: Floor, bases: Sequence[Base]) -> None:
        self._floor = floor
        self._bases = bases
        self._track = Track()
        self._healed_at = 0.0
        self._given_up = np.zeros(len(floor), bool)

    def record(self, tracks: Sequence[Sequence[TrackPoint]]) -> None:
        """Take in where each base has driven."""
        self._track.extend((t, k, x, y) for k, track in enumerate(tracks) for t, x, y in track)

    def heal(self, now: float, given_up: Iterable[Mask]) -> None:
        """A job need not go back to the cells that it has rightly given up as blocked."""
        self._healed_at = now
        for cells in given_up:
            self._given_up |= cells

    def overdue(self, now: float, members: Iterable[int]) -> str | None:
        """The place that has waited too long since the healing, in words."""
        floor, speed = self._floor, sum(self._bases[k].top_speed for k in members)
        bound = LAPS * floor.total_weight * floor.cell_size / speed + SECONDS
        cells, lengths, ends = all_waits(self._visits(now), len(floor), now)
        waits = np.minimum(lengths, ends - self._healed_at)
        if waits.max() <= bound:
            return None
        return f"{self._place(cells[waits.argmax()])} has waited over {bound:.0f} s"

    def unvisited(self, now: float, since: float) -> str | None:
        """The cells that no robot has been at since some time, in words."""
        if not (left := self.left_since(now, since) & ~self._given_up).any():
            return None
        return f"{left.sum()} cells were not visited, such as {self._place(int(left.argmax()))}"

    def left_since(self, now: float, since: float) -> Mask:
        """The same cells."""
        seen = self._visits(now)
        return ~np.isin(np.arange(len(self._floor)), seen.cells[seen.left >= since])

    def cells_in(self, team: TeamConfig) -> Mask:
        """Those that an earlier revision has too."""
        assert team.floor
        known = set(team.floor.waypoints)
        return np.array([point in known for point in self._floor.waypoints])

    def patrols_from(self, now: float) -> None:
        """Until now the team has had other orders, so waits count from here."""
        self._healed_at = now

    def _visits(self, now: float) -> Visits:
        ends = ((now, k, *base.position) for k, base in enumerate(self._bases))
        return visits(self._floor, self._track.rows(ends))

    def _place(self, cell: int) -> str:
        return "the cell at {:g},{:g}".format(*self._floor.waypoints[cell])
