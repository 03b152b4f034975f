import gzip
import json

import numpy as np
import pytest
from PIL import Image
from watching import Run, tint_of

from ros_dra.cli.main import main
from ros_dra.report.palette import colour_of
from ros_dra.report.results.replay import FILE, read_replay


def export(*words):
    return main(["export", *map(str, words)])


def parts_by_colour(path):
    pixels = np.asarray(Image.open(path).convert("RGB"))
    counts = [(np.abs(pixels - tint_of(colour_of(k))) < 2).all(axis=2).sum() for k in range(3)]
    return np.divide(counts, sum(counts))


def test_a_picture_shows_the_territories_of_its_moment_after_the_map_has_gone(tmp_path):
    folder = Run(tmp_path, yaw=0.5).step(80).write()
    for name in ("map.png", "map.yaml", "scenario.yaml"):
        (tmp_path / name).unlink()
    assert export(folder) == 0
    assert parts_by_colour(folder / "picture.png") == pytest.approx([1 / 2, 1 / 6, 1 / 3], abs=0.05)
    assert export(folder / "report.html", "--until", 0, "--out", tmp_path / "new/first.PNG") == 0
    assert parts_by_colour(tmp_path / "new/first.PNG") == pytest.approx([1 / 3] * 3, abs=0.05)


@pytest.mark.parametrize(
    ("span", "count"), [(("--since", 2, "--until", 4), 5), (("--until", 0), 1)]
)
def test_an_animation_holds_the_frames_asked_for(tmp_path, recwarn, span, count):
    robots = [{"name": r"$\nonsense{$"}, {"name": "机器人"}]
    folder = Run(tmp_path, demand=9, title="$x^$", robots=robots).step(12).write()
    assert export(folder, "--out", tmp_path / "a.gif", *span) == 0
    assert Image.open(tmp_path / "a.gif").n_frames == count
    assert not [warning for warning in recwarn if warning.category is UserWarning]


def lap_chart(folder, replay):
    """That part of the picture of a replay."""
    (folder / FILE).write_bytes(packed(replay))
    assert export(folder) == 0
    with Image.open(folder / "picture.png") as picture:
        return np.asarray(picture.convert("RGB"), int)[437:669, 1316:1762]


def where(pixels, colour):
    return np.nonzero((np.abs(pixels - list(bytes.fromhex(colour[1:]))) < 12).all(axis=2))


def test_a_picture_has_a_line_for_each_robots_laps_and_marks_the_events(tmp_path):
    folder = Run(tmp_path, events=[{"at": 5, "robot": "fox", "actual_speed": 0.1}]).step(41).write()
    replay = read_replay(folder)
    for frame in replay["frames"]:
        frame["laps"] = [100, 140 if frame["time"] <= 10 else None, 120]
    chart = lap_chart(folder, replay)
    (scout, _), (mule, mule_times), (fox, _) = (where(chart, colour_of(k)) for k in range(3))
    assert mule.mean() < fox.mean() == pytest.approx((mule.mean() + scout.mean()) / 2, abs=2)
    assert mule_times.max() / chart.shape[1] == pytest.approx(1 / 2, abs=0.02)
    assert where(chart, "#9A4300")[1].mean() / chart.shape[1] == pytest.approx(1 / 4, abs=0.02)


def test_a_picture_can_be_drawn_though_no_robot_has_a_lap(tmp_path):
    folder = Run(tmp_path).step(3).write()
    replay = read_replay(folder)
    for frame in replay["frames"]:
        frame["laps"] = [None, 0, None]
    chart = lap_chart(folder, replay)
    assert [len(where(chart, colour_of(k))[0]) for k in range(3)] == [0, 0, 0]


def packed(data):
    return gzip.compress(json.dumps(data).encode())


@pytest.mark.parametrize(
    ("content", "words", "cause"),
    [
        (b"", (), "damaged"),
        (packed({"format": 1})[:-9], (), "damaged"),
        (packed({"format": 1, "frames": [{"time": 0}]}), (), "damaged"),
        (packed({"format": 2}), (), "Upgrade"),
        (None, ("--out", "a.mp4"), "End it in .png, .gif, .csv or .yaml"),
        (None, ("--since", "soon"), "--since: 'soon' is not"),
        (None, ("--since", 99), "within 0 to 1 s"),
    ],
    ids=range(7),
)
def test_bad_input_gets_one_message(tmp_path, capsys, content, words, cause):
    folder = Run(tmp_path, demand=9).step(3).write()
    if content is not None:
        (folder / FILE).write_bytes(content)
    assert export(folder, *words) == 2
    assert cause in capsys.readouterr().err
    assert not (folder / "picture.png").exists()


def test_a_folder_that_is_no_run_is_named(tmp_path, capsys):
    assert export(tmp_path) == 2
    assert f"{tmp_path / FILE}: No such file" in capsys.readouterr().err
