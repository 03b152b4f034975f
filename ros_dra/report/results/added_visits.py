"""Visits of a simulated patrol that the track does not show at the last floor's waypoints."""

import numpy as np
from scipy.spatial import cKDTree

from ros_dra.arrays import Floats
from ros_dra.report.record.recorder import Recorder
from ros_dra.report.record.shift_log import CHARGING
from ros_dra.simulation.visits import Visits, Waypoints, visits


def with_charging(seen: Visits, recorder: Recorder) -> Visits:
    """The floor under a robot that charges is not neglected. It counts as visited, by nobody."""
    spans = [each for each in recorder.shift.absences() if each["why"] == CHARGING]
    if not spans:
        return seen
    rows, more = recorder.track_rows(), []
    for span in spans:
        robot = recorder.prepared.team.names.index(span["robot"])
        _, _, x, y = rows[(rows[:, 1] == robot) & (rows[:, 0] <= span["from"])][-1].tolist()
        times = span["from"], span["to"] or recorder.seconds
        more += [(cell, -1, *times) for cell in recorder.cells_under(robot, (x, y))]
    return _merged(seen, np.reshape(more, (-1, 4)))


def with_earlier_waypoints(seen: Visits, recorder: Recorder) -> Visits:
    """A waypoint that an update has moved was visited where it stood, while any robot had that."""
    floor = recorder.prepared.team.floor
    for team, until in recorder.earlier_revisions():
        assert floor
        assert team.floor
        metres, nearest = cKDTree(team.floor.points).query(floor.points)
        moved = np.flatnonzero((metres > 0) & (metres < floor.cell_size))
        rows, old = recorder.lines(), team.floor.points[nearest[moved]]
        earlier = visits(Waypoints(old, team.floor.cell_size), rows[rows[:, 0] <= until])
        seen = _merged(seen, np.transpose(earlier._replace(cells=moved[earlier.cells])))
    return seen


def _merged(seen: Visits, more: Floats) -> Visits:
    cells, robots, came, left = np.concatenate((np.transpose(seen), more)).T
    order = np.lexsort((came, cells))
    return Visits(
        cells[order].astype(np.int64), robots[order].astype(np.int64), came[order], left[order]
    )
