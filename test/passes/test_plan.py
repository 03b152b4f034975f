"""The passes as lines, undriven."""

import numpy as np
import pytest
from maps import (
    clearance,
    covered_part,
    furnished_room,
    occupancy_of,
    room,
    write_map,
    write_turned,
)
from scipy.sparse.csgraph import connected_components
from teams import BODY, prepare

from ros_dra.arrays import as_line, as_rows
from ros_dra.passes.clearance import sampled


def passes_of(team):
    roadmap, points = team.roadmap, team.roadmap.floor.points
    return [points[run] for run in roadmap.runs(range(roadmap.cells, len(points)))]


def team_on(folder, free, **keys):
    return prepare(folder, map=write_map(folder, 255 * free).name, start=[1.25, 1.25], **keys).team


@pytest.mark.parametrize(("seed", "width"), [(0, 0.5), (1, 0.5), (2, 0.3), (3, 0.7)])
def test_passes_cover_a_furnished_room_and_keep_off_its_walls(tmp_path, seed, width):
    team = team_on(tmp_path, free := furnished_room(seed), tool={"width": width})
    passes = passes_of(team)
    points = np.concatenate([as_rows(sampled(as_line(each), 0.01)) for each in passes])
    assert covered_part(free, points, width / 2) > 0.99
    assert clearance(team.occupancy, [np.repeat(each, 2, axis=0) for each in passes]) > 0.17
    assert sum(np.abs(np.diff(as_line(each))).sum() for each in passes) * width < 1.9 * 26
    assert connected_components(team.roadmap.floor.graph)[0] == 1


def test_a_body_as_wide_as_robot_radius_is_kept_clear_of_the_walls(tmp_path):
    team = team_on(
        tmp_path,
        furnished_room(0),
        tool={"width": 0.5},
        body=BODY | {"radius": 0.2},
        robot_radius=0.2,
    )
    assert clearance(team.occupancy, [np.repeat(x, 2, axis=0) for x in passes_of(team)]) > 0.21


def lanes_askew(folder, pose_error):
    """Those of a room that is turned by 25 degrees, turned back."""
    path, start = write_turned(folder, occupancy_of(room(200, 80)), (5, 2), 25)
    keys = {"map": path.name, "start": start, "tool": {"width": 0.5}, "pose_error": pose_error}
    lines = [
        as_line(x) * np.exp(-1j * np.radians(25)) for x in passes_of(prepare(folder, **keys).team)
    ]
    return [line for line in lines if abs(line[-1] - line[0]) > 2]


@pytest.mark.xfail(reason="they follow the edge passes' chords, which here lie 1.4 degrees off")
def test_lanes_run_along_a_room_that_lies_askew(tmp_path):
    assert all(abs(line[-1].imag - line[0].imag) < 0.03 for line in lanes_askew(tmp_path, 0.1))


def test_lanes_overlap_by_the_pose_error(tmp_path):
    lanes = lanes_askew(tmp_path, 0.1)
    way = lanes[0][-1] - lanes[0][0]
    assert abs(np.degrees(np.arctan(way.imag / way.real))) < 2
    gaps = np.diff(sorted((line * abs(way) / way).imag.mean() for line in lanes))
    assert 0.35 < np.median(gaps[gaps > 0.1]) < 0.5 - 0.1


@pytest.mark.parametrize("reach", [2, 3, 6])
def test_a_sensor_gets_a_few_stops_and_one_in_each_small_room(tmp_path, reach):
    free = room(160, 80)
    free[30, 120:] = free[:18, 120] = False  # a cupboard at the top right, with a door
    stops = np.concatenate(passes_of(team_on(tmp_path, free, tool={"range": reach})))
    assert len(stops) <= 2 + 32 / reach**2
    assert ((stops[:, 0] > 5.5) & (stops[:, 1] > 2.3)).any()


def test_robots_with_different_tools_are_not_one_team(tmp_path):
    tools = None, {"width": 0.5}, {"range": 3}
    assert len({prepare(tmp_path, tool=tool).team.fingerprints for tool in tools}) == 3
