import numpy as np
import pytest
from teams import prepare

from ros_dra.errors import InputError

SQUARE = [[0, 0], [2, 0], [2, 2], [0, 2]]


@pytest.mark.parametrize(
    "area",
    [SQUARE, SQUARE[::-1], [*SQUARE, SQUARE[0]], ["0,0", "200 cm, 0", "2 m, 2 m", "(0, 2)"]],
    ids=["left", "right", "closed", "text"],
)
def test_a_polygon_can_be_written_in_any_usual_way(tmp_path, area):
    prepared = prepare(tmp_path, zones=[{"Area": area, "PRIORITY": "3x"}])
    floor = prepared.team.floor
    assert np.array_equal(floor.priorities, np.where(floor.points.max(axis=1) < 2, 3, 1))
    assert prepared.scenario.zones[0].name == "zone 1"


@pytest.mark.parametrize(
    ("zone", "message"),
    [
        ({"area": [[20, 20], [22, 20], [22, 22]]}, r"entry 1: 'zone 1' holds none of the floor"),
        ({"area": [0, 0, 2, 2]}, "area: this is no polygon"),
        ({}, "area: this is no polygon"),
        ({"area": [[0, 0], [1, 1], [2, 2]]}, "lie on one line"),
        ({"area": [[0, 0], [2, 2], [2, 0], [0, 2]]}, "sides 1 and 3 cross"),
        ({"area": SQUARE, "priority": 1.5}, "priority: 1.5 has a fraction"),
        ({"area": SQUARE, "priority": 11}, "Give 0 to 10"),
        ({"area": SQUARE, "priorty": 2}, "Did you mean 'priority'"),
        ({"area": SQUARE, "name": "=1+1"}, "formula"),
    ],
)
def test_a_bad_zone_is_refused_with_its_line(tmp_path, zone, message):
    with pytest.raises(InputError, match=rf"scenario.yaml, line 1, zones.*{message}"):
        prepare(tmp_path, zones=[zone])


@pytest.mark.parametrize(
    "keys", [{"zones": [{"area": SQUARE}]}, {"job": "once"}, {"boundary": SQUARE}]
)
def test_what_needs_a_map_says_so(tmp_path, keys):
    with pytest.raises(InputError, match="Give a map"):
        prepare(tmp_path, demand=5, **keys)


def test_robots_with_other_zones_or_another_job_are_of_another_team(tmp_path):
    moved = [[x + 3, y] for x, y in SQUARE]
    variants = [
        {},
        {"job": "once"},
        *({"zones": [{"area": a, "priority": 2}]} for a in (SQUARE, moved)),
    ]
    assert len({prepare(tmp_path, **keys).team.fingerprints for keys in variants}) == 4
    plain = prepare(tmp_path, zones=[{"area": SQUARE}]).team
    assert plain.fingerprints == prepare(tmp_path).team.fingerprints
