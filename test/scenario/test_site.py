import os
import resource
import subprocess
import sys

import numpy as np
import pytest
from maps import OFFICE, room, write_map
from PIL import Image
from support import public_data
from teams import prepare, write_scenario

from ros_dra.cli.main import main
from ros_dra.errors import InputError
from ros_dra.scenario.reader import read_scenario
from ros_dra.scenario.site import read_site

WALLS = [[5, 5], [10, 5], [10, 9], [5, 9]]


def house(folder, door=True, specks=False):
    """A room of 5 by 4 m in the middle of a white image, with a door at 9,7."""
    shades = np.full((280, 300), 254)
    shades[100:180, 100:200] = 254 * room(100, 80)
    if door:
        shades[130:150, 190:200] = 254
    shades[[2, 2, -3, -3], [2, -3, 2, -3]] = 0 if specks else 254
    return write_map(folder, shades).name


def leaks(prepared):
    return [note for note in prepared.notes if "outdoors" in note]


@pytest.mark.parametrize("specks", [False, True])
def test_a_floor_that_floods_is_warned_of_with_the_remedy(tmp_path, specks):
    (warning,) = leaks(prepare(tmp_path, map=house(tmp_path, specks=specks), start=[7, 7]))
    assert "runs along the image's edge" in warning
    assert "keep-out mask, or with a 'boundary'" in warning


def test_the_gap_is_found_and_drawn(tmp_path, capsys):
    path = write_scenario(tmp_path, map=house(tmp_path), start=[7, 7])
    assert read_site(read_scenario(path)).leak.gap == pytest.approx((10, 7), abs=0.8)
    assert main(["map", str(path), "--out", str(tmp_path / "out.png")]) == 0
    assert "One way out is near" in capsys.readouterr().err
    with Image.open(tmp_path / "out.png") as picture:
        red, _, blue = np.asarray(picture.convert("RGB"), int).T
    assert np.mean(red > blue + 60) > 0.4
    assert 0.03 < np.mean(blue > red + 30) < 0.1


def test_a_leak_into_surroundings_that_end_in_grey_is_found_too(tmp_path):
    shades = np.asarray(Image.open(tmp_path / house(tmp_path).replace(".yaml", ".png")))
    name = write_map(tmp_path, np.pad(shades, 20, constant_values=205)).name
    assert "leaks out of the walls" in leaks(prepare(tmp_path, map=name, start=[8, 8]))[0]


@pytest.mark.parametrize(("door", "keys"), [(False, {}), (True, {"boundary": WALLS})])
def test_a_shut_door_or_a_boundary_leaves_just_the_room(tmp_path, door, keys):
    prepared = prepare(tmp_path, map=house(tmp_path, door), start=[7, 7], **keys)
    assert not leaks(prepared)
    assert prepared.team.demand == pytest.approx(20, abs=2.5)


def test_a_boundary_that_misses_the_start_or_the_map_is_refused(tmp_path):
    with pytest.raises(InputError, match="line 1, boundary: the start lies outside it"):
        prepare(tmp_path, boundary=WALLS)
    with pytest.raises(InputError, match="boundary: it holds no free floor"):
        prepare(tmp_path, boundary=WALLS, start=None)


@pytest.mark.slow
def test_a_sound_map_gets_no_warning():
    for path in (OFFICE, *public_data("maps").glob("*/*.yaml")):
        assert read_site(read_scenario(None, {"map": str(path)})).leak is None, path


@pytest.mark.parametrize("folder", ["/home/someone/maps/", "C:\\Users\\someone\\"])
def test_files_named_by_their_paths_on_another_computer_are_found_beside(tmp_path, folder):
    path = write_map(tmp_path, 254 * room(80, 40))
    path.write_text(
        path.read_text().replace("image: ", f"image: {folder}").replace("map.png", "MAP.png")
    )
    prepared = prepare(tmp_path, map=f"{folder}map.yaml", start=[1, 1])
    assert prepared.team.demand == 8
    assert sum("beside this file is used" in note for note in prepared.notes) == 2


def refusal_within_400_megabytes(*words):
    def cap():
        resource.setrlimit(resource.RLIMIT_DATA, (400 * 2**20,) * 2)

    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    command = sys.executable, "-m", "ros_dra", *map(str, words)
    done = subprocess.run(command, capture_output=True, text=True, preexec_fn=cap, env=environment)
    assert done.returncode == 2, done.stderr
    return done.stderr


@pytest.mark.long
@pytest.mark.slow
def test_a_vast_map_and_too_many_events_are_refused_under_a_cap_on_memory(tmp_path):
    path = write_map(tmp_path, np.full((7000, 7000), 254, np.uint8))
    assert "over 250,000 cells" in refusal_within_400_megabytes("map", path)
    path = write_scenario(tmp_path, demand=5, events=[{"at": k, "loss": 0} for k in range(20_000)])
    assert "Give at most 10,000" in refusal_within_400_megabytes("simulate", path)
