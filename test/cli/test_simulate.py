import csv
import io
import json
import signal
import subprocess
import sys

import pytest
from teams import TRIO, write_scenario

from ros_dra.cli.main import main

FILES = {
    "cells.csv",
    "track.csv",
    "links.csv",
    "reasons.csv",
    "tool.csv",
    "summary.json",
    "report.html",
    "replay.json.gz",
}


def files(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def table(path):
    with open(path, encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


@pytest.mark.slow
def test_one_seed_gives_the_same_files_in_any_process(tmp_path, monkeypatch):
    events = [{"at": 20, "robot": "fox", "action": "wipe"}]
    scenario = write_scenario(tmp_path, duration=60, radio={"loss": 0.4, "delay": 1}, events=events)
    for name, seed in (("a", "1"), ("b", "1"), ("c", "2")):
        monkeypatch.setenv("PYTHONHASHSEED", str(ord(name)))
        command = [sys.executable, "-m", "ros_dra", "simulate", scenario, "--seed", seed]
        subprocess.run([*command, "--out", tmp_path / name], check=True, capture_output=True)
    assert set(files(tmp_path / "a")) == FILES
    assert files(tmp_path / "a") == files(tmp_path / "b")
    assert files(tmp_path / "a")["track.csv"] != files(tmp_path / "c")["track.csv"]


def test_the_files_agree_with_each_other_and_keep_names_as_typed(tmp_path, monkeypatch, capsys):
    names = ['Müller, "Jr"', "007", "<b>fox</b>"]
    robots = [robot | {"name": name} for robot, name in zip(TRIO, names, strict=True)]
    scenario = str(write_scenario(tmp_path, duration=100, robots=robots))
    monkeypatch.chdir(tmp_path)
    assert main(["simulate", scenario]) == main(["simulate", scenario]) == 0
    assert "runs/scenario-2" in capsys.readouterr().out
    folder = tmp_path / "runs" / "scenario-1"
    summary, cells = json.loads((folder / "summary.json").read_text()), table(folder / "cells.csv")
    assert summary["demand"] == len(cells) * 0.25
    assert summary["revisit_ideal"] == len(cells) * 0.5 / 2
    areas = [0.25 * sum(cell["owner"] == name for cell in cells) for name in names]
    assert [robot["area"] for robot in summary["robots"]] == areas
    shares = sum(robot["share"] for robot in summary["robots"])
    assert shares + summary["in_transit"] == pytest.approx(summary["demand"], rel=1e-12)
    track = table(folder / "track.csv")
    assert {row["robot"] for row in track} == set(names)
    assert {(row["x"], row["y"]) for row in track} >= {(cell["x"], cell["y"]) for cell in cells}


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_ends_the_run_and_keeps_its_results(tmp_path, number):
    scenario = write_scenario(tmp_path, duration=1e7, start=None)
    command = [sys.executable, "-m", "ros_dra", "simulate", scenario, "--out", tmp_path / "out"]
    with subprocess.Popen(
        command, stderr=subprocess.PIPE, stdout=subprocess.DEVNULL, text=True
    ) as run:
        assert "The start is at" in run.stderr.readline()
        run.send_signal(number)
        assert "Traceback" not in run.stderr.read()
    assert run.returncode == 0
    assert set(files(tmp_path / "out")) == FILES


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--loss", "30"], "--loss: 30 is out of range. Give 0 to 1."),
        (["--robots", "2.5"], "--robots: 2.5 has a fraction"),
        (["--robots", "1000000"], "--robots: 1e+06 is out of range"),
        (["--duration", "nan"], "--duration: 'nan' is not a finite number"),
        (["--start", "-9,-9"], "nearest"),
        (["--start", "3"], "--start: '3' is not a point"),
        (["--map", "absent.yaml"], "absent.yaml: No such file"),
        (["absent.yaml"], "absent.yaml: No such file"),
        (["--out", "/dev/null/run"], "--out: /dev/null/run cannot be written"),
    ],
)
def test_bad_input_gets_one_message_and_leaves_nothing(
    tmp_path, monkeypatch, capsys, words, message
):
    monkeypatch.chdir(tmp_path)
    assert main(["simulate", *words]) == 2
    output = capsys.readouterr()
    assert message in output.err
    assert output.err.count("\n") == 1
    assert not output.out
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("duration", [5, 200])
def test_the_table_gives_each_last_lap_once_there_is_one(tmp_path, capsys, duration):
    scenario = write_scenario(tmp_path, duration=duration)
    assert main(["simulate", str(scenario), "--out", str(tmp_path / "out")]) == 0
    head, *rows = capsys.readouterr().out.split("\n\n")[1].splitlines()
    summary = json.loads((tmp_path / "out" / "summary.json").read_text())
    assert head.split()[-1] == "lap"
    for row, robot in zip(rows, summary["robots"], strict=True):
        assert len(row) == len(head)
        assert row.endswith(" -" if duration == 5 else f" {robot['lap']:.0f} s")


def test_the_table_has_no_laps_with_no_map(tmp_path, capsys):
    scenario = write_scenario(tmp_path, duration=5, demand=9)
    assert main(["simulate", str(scenario), "--out", str(tmp_path / "out")]) == 0
    assert capsys.readouterr().out.splitlines()[0].split() == ["robot", "speed", "share", "optimum"]


def test_a_name_that_the_terminal_cannot_show_does_not_end_the_run(tmp_path, monkeypatch):
    path = write_scenario(tmp_path, demand=1, robots=[{"name": "José"}], duration=1)
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(shown := io.BytesIO(), "ascii"))
    assert main(["simulate", str(path), f"--out={tmp_path}"]) == 0
    sys.stdout.flush()
    assert rb"Jos\xe9" in shown.getvalue()
