import re

import numpy as np
import pytest
from maps import OFFICE, room, write_map
from PIL import Image

from ros_dra.cli.main import main


@pytest.fixture
def hall(tmp_path, monkeypatch):
    """A hall of 4 by 2 m in the working folder, with its middle at -2,-1."""
    monkeypatch.chdir(tmp_path)
    return write_map(tmp_path, 254 * room(80, 40), origin=[-4, -2, 0]).name


def test_the_areas_are_printed_and_the_cells_drawn(hall, capsys):
    assert main(["map", hall, "--start", "-2,-0.5"]) == 0
    assert capsys.readouterr().out.splitlines() == [
        "map        80 x 40 pixels of 0.05 m",
        "free       7.41 m2",
        "dock       -2,-0.5",
        "reachable  5.25 m2 for a robot of radius 0.2 m",
        "cells      32 of 0.5 m, which hold 5.25 m2",
        "demand     8.00 m2: shares count each cell as a whole square",
        "picture    map-cells.png",
    ]
    with Image.open("map-cells.png") as picture:
        red, _, blue = np.asarray(picture.convert("RGB"), int).T
    assert np.mean(blue > red + 30) > 0.3


def test_the_chosen_start_is_named_and_can_be_given_back(tmp_path, capsys):
    command = ["map", str(OFFICE), "--out", str(tmp_path / "new" / "office.svg")]
    assert main(command) == 0
    first = capsys.readouterr().out
    start, remark = re.search(r"dock +(\S+)( \(chosen.*)", first).groups()
    assert main([*command, "--start", start]) == 0
    assert capsys.readouterr().out == first.replace(remark, "")


def test_a_keepout_line_shuts_off_all_that_lies_behind_it(hall, tmp_path, capsys):
    mask = write_map(tmp_path, [[0]] * 40, "mask.png", origin=[-2, -2, 0])
    assert main(["map", hall, "--start", "-3,-1", "--keepout", str(mask)]) == 0
    assert "cells      16 of" in capsys.readouterr().out


def test_warnings_go_to_standard_error(hall, tmp_path, capsys):
    write_map(tmp_path, 205 * room(80, 40), free_thresh=0.25)
    assert main(["map", hall]) == 0
    assert capsys.readouterr().err.startswith("warning: map.yaml, line 6, free_thresh")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--start", "-3.99,-1"], "map.yaml: the start at -3.99,-1 is inside a wall. The nearest"),
        (["--start", "3"], "--start: '3' is not a point"),
        (["--start", "x,y"], "--start: 'x' is not a finite number"),
        (["--sweep-width", "0"], "a cell must be"),
        (["--robot-radius", "20"], "fits nowhere"),
        (["--grid-angle", "steep"], "--grid-angle: 'steep' is not a finite number"),
        (["--grid-angle", "120"], "--grid-angle: 120 is out of range"),
        (["--keepout", "none.yaml"], "none.yaml: No such file"),
        (["--out", "map.png"], "the map's own image"),
        (["--out", "map.yaml"], "no picture's name"),
        (["--out", "map.yaml/cells.png"], "cannot be written"),
    ],
)
def test_bad_input_gets_one_line_and_changes_no_file(hall, tmp_path, capsys, options, message):
    files = {path: path.read_bytes() for path in tmp_path.iterdir()}
    assert main(["map", hall, *options]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == files


@pytest.fixture
def askew_hall(tmp_path, monkeypatch):
    """A hall of 12 by 6 m, turned by 20 degrees in its image."""
    monkeypatch.chdir(tmp_path)
    return write_map(tmp_path, Image.fromarray(room(240, 120)).rotate(20, expand=True).convert("L"))


def test_the_grid_follows_askew_walls_and_says_so(askew_hall, capsys):
    assert main(["map", askew_hall.name, "--grid-angle", "auto"]) == 0
    out = capsys.readouterr().out
    degrees = re.search(r"^grid +turned by (\S+) degrees, to follow the walls", out, re.MULTILINE)
    assert float(degrees[1]) == pytest.approx(20, abs=1)


def test_a_given_grid_angle_is_kept(askew_hall, capsys):
    printed = {}
    for degrees in ("0", "20", "-70"):
        assert main(["map", askew_hall.name, "--grid-angle", degrees]) == 0
        printed[degrees] = dict(
            line.split(maxsplit=1) for line in capsys.readouterr().out.splitlines()
        )
    grids = [lines.get("grid") for lines in printed.values()]
    assert grids == [None, "turned by 20 degrees", "turned by -70 degrees"]
    square, turned, upright = (int(lines["cells"].split()[0]) for lines in printed.values())
    assert max(turned, upright) < square


def test_a_grid_that_cannot_be_turned_gets_a_warning(tmp_path, capsys):
    free = room(160, 60)
    free[:, 70:90] = False
    free[25:34, 70:90] = True  # one row of pixels in this passage has room for the robot
    path = write_map(tmp_path, 254 * free)
    options = ["--robot-radius", "0.24", "--grid-angle", "20", "--out", str(tmp_path / "a.png")]
    assert main(["map", str(path), *options]) == 0
    output = capsys.readouterr()
    assert output.err.startswith("warning: the grid is not turned")
    assert "turned by" not in output.out


@pytest.mark.parametrize("x", ["-1", "-1,"])
def test_a_start_with_a_space_in_it_is_shown_as_it_should_be(x, capsys):
    assert main(["map", "office.yaml", "--start", x, "2.5"]) == 2
    assert "as -1,2.5" in capsys.readouterr().err
