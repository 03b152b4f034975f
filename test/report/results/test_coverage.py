"""The proof of coverage, as ``export`` writes it and as a watcher fetches it."""

import csv
import json
import math
import re
import shutil

import numpy as np
import pytest
from PIL import Image
from support import ROOT
from teams import BODY, prepare, write_scenario

from ros_dra.cli.main import main
from ros_dra.report.record.watch_recorder import WatchRecorder
from ros_dra.report.results.coverage import coverage_of
from ros_dra.report.results.summary import results
from ros_dra.scenario.map_file import read_map
from ros_dra.simulation.visits import visits
from ros_dra.storage.pose_log import POSE, PoseLog
from ros_dra.wire.pose_packets import PoseReply, PoseRequest

ZONE = {"name": "José", "area": [[0, 0], [2, 0], [2, 2], [0, 2]]}


def rows_of(path, encoding="utf-8"):
    with open(path, encoding=encoding, newline="") as file:
        return list(csv.DictReader(file))


@pytest.fixture
def half_done(tmp_path, capsys):
    path = write_scenario(tmp_path, job="once", duration=20, zones=[ZONE])
    assert main(["simulate", str(path), "--out", str(tmp_path / "run")]) == 1
    assert "The job is not complete" in capsys.readouterr().err
    return tmp_path / "run"


def test_a_complete_job_exits_with_0(tmp_path, capsys):
    assert main(["simulate", str(write_scenario(tmp_path)), "--job=once", f"--out={tmp_path}"]) == 0
    assert re.match(r"covered +9\d\.?\d?% of the floor .* of 30.8 m2\n", capsys.readouterr().out)


@pytest.mark.slow
def test_after_a_death_the_output_shows_who_sweeps_what_and_no_wait_under_the_body(
    tmp_path, capsys
):
    death = {"at": 60, "robot": "scout", "action": "crash"}
    path = write_scenario(tmp_path, body=BODY, events=[death], duration=500)
    assert main(["simulate", str(path), f"--out={tmp_path}"]) == 0
    assert "area     sweeps" in capsys.readouterr().out
    summary = json.loads((tmp_path / "summary.json").read_text())
    dead, *others = summary["robots"]
    assert dead["area"] > dead["sweeps"] == 0
    assert sum(robot["sweeps"] for robot in others) == 32
    assert summary["unreachable"] > 0
    assert main(["export", str(tmp_path), "--coverage"]) == 0
    worst = summary["longest_waits"][0]
    assert (
        f"is 0 to {worst['to'] - worst['from']:.0f} s" in (tmp_path / "coverage.yaml").read_text()
    )


def test_visits_are_counted_from_a_known_track(tmp_path):
    floor = prepare(tmp_path).team.floor
    there_and_halfway_back = [(0, 0, 0.75, 1.25), (4, 0, 2.75, 1.25), (6, 0, 1.75, 1.25)]
    proof = coverage_of(visits(floor, np.array(there_and_halfway_back)), len(floor), 10.0, [0])
    lane = [floor.nearest((x, 1.25)) for x in (0.75, 1.25, 1.75, 2.25, 2.75)]
    assert proof.visits[lane].tolist() == [1, 1, 2, 2, 1]
    assert proof.first_visit[lane].tolist() == [0, 0.75, 1.75, 2.75, 3.75]
    assert proof.longest_wait[lane[:3]].tolist() == [9.75, 8.75, 4]
    assert (proof.missed.sum(), (~proof.reachable).sum()) == (122, 1)


def test_the_picture_the_table_and_the_map_agree_with_the_summary(half_done):
    assert main(["export", str(half_done), "--coverage"]) == 0
    summary = json.loads((half_done / "summary.json").read_text())
    cells = rows_of(half_done / "coverage.csv")
    missed = [cell for cell in cells if cell["state"] == "missed"]
    assert len(missed) / 4 == pytest.approx(summary["coverage"]["missed"], rel=0.15)
    in_zone = [cell["state"] for cell in cells if cell["zones"] == "José"]
    assert in_zone.count("swept") / 4 == pytest.approx(summary["zones"][0]["swept"], rel=0.25)

    grid = read_map(half_done / "coverage.yaml")
    assert grid.free_area == pytest.approx(summary["covered"]["area"], abs=0.5)
    assert grid.occupied.sum() / 400 == pytest.approx(summary["uncovered"]["missed"], abs=0.5)
    assert (half_done / "coverage.yaml").read_text().startswith("# Covered ")
    with Image.open(half_done / "coverage.png") as picture:
        assert (np.asarray(picture.convert("RGB")) == (0, 0xA6, 0xED)).all(axis=2).mean() > 0.2


def test_export_writes_over_no_map_and_no_part_of_the_run(half_done, tmp_path, capsys):
    for out in (tmp_path / "map.yaml", half_done / "track.csv"):
        before = out.read_bytes()
        assert main(["export", str(half_done), "--out", str(out)]) == 2
        assert out.read_bytes() == before
    assert [main(["export", str(half_done), f"--out={tmp_path}/c.yaml"]) for _ in range(2)] == [
        0,
        0,
    ]


def test_a_run_of_the_first_release_has_a_proof_too(tmp_path):
    shutil.copytree(ROOT / "test/release/751f4aa/run", tmp_path / "run")
    assert main(["export", str(tmp_path / "run"), "--coverage"]) == 0
    states = [cell["state"] for cell in rows_of(tmp_path / "run/coverage.csv")]
    assert states.count("swept") > 0.9 * len(states) == 0.9 * 128


def test_copies_for_excel_have_a_mark_and_keep_names_as_text(tmp_path):
    names = ["José", "007", "May 3"]
    path = write_scenario(tmp_path, robots=[{"name": name} for name in names], duration=5)
    assert (
        main(["simulate", str(path), f"--out={tmp_path}"])
        == main(["export", str(tmp_path), "--excel"])
        == 0
    )
    assert (tmp_path / "excel/cells.csv").read_bytes().startswith(b"\xef\xbb\xbfx,y,owner\r\n")
    assert {row["owner"] for row in rows_of(tmp_path / "cells.csv")} == set(names)
    owners = {row["owner"] for row in rows_of(tmp_path / "excel/cells.csv", "utf-8-sig")}
    assert owners == {"José", "'007", "'May 3"}


def test_the_pose_log_outlasts_a_restart_and_a_torn_write(tmp_path):
    log = PoseLog(path := tmp_path / "poses", anew=True)
    log.append(1.0, (2.0, 3.0))
    path.write_bytes(path.read_bytes() + b"torn")
    again = PoseLog(path, anew=False)
    again.append(4.0, (5.0, 6.0))
    assert again.identity == log.identity
    assert list(POSE.iter_unpack(again.read(0, 9))) == [(1, 2, 3), (4, 5, 6)]
    anew = PoseLog(path, anew=True)
    anew.append(7.0, (8.0, 9.0))
    assert (anew.start, anew.count, anew.identity != log.identity) == (2, 3, True)
    assert PoseLog(path, anew=False).entries(0, 9)[:, 0].tolist() == [1, 4, 7]
    nowhere = PoseLog(tmp_path / "absent" / "poses", anew=False)
    nowhere.append(1.0, (2.0, 3.0))
    assert nowhere.count == 0


@pytest.mark.parametrize(
    "packet", [PoseRequest(1, 2, 3, 4, 5.0), PoseReply(1, 2, 3, 4, 5, 6.0, bytes(48))]
)
def test_pose_packets_need_the_teams_key(packet):
    kind, key = type(packet), bytes(range(32))
    data = packet.to_bytes(key)
    assert kind.from_bytes(data, key) == kind.from_bytes(packet.to_bytes(None), None) == packet
    others = (
        (data, None),
        (data, bytes(32)),
        (packet.to_bytes(None), key),
        (data[:9], key),
        (b"", None),
    )
    assert [kind.from_bytes(*other) for other in others] == [None] * 5


def test_a_watcher_counts_poses_from_before_it_began_and_draws_no_line_across_a_gap(tmp_path):
    recorder = WatchRecorder(prepare(tmp_path, job="once"), keyed=False)
    nonce = recorder.poses.request(0.0, 1).nonce
    poses = [POSE.pack(5000 + k / 2, 0.75 + k / 4, 1.25) for k in range(5)]
    poses += [POSE.pack(5060, 6.25, 1.25), POSE.pack(5060.5, 6.25, 1.25)]

    def reply(first, end, nonce=nonce):
        recorder.poses.hear(
            1.0, PoseReply(1, nonce, 7, first, 7, 5100.0, b"".join(poses[first:end]))
        )

    reply(0, 7, nonce=nonce ^ 1)
    assert not recorder.has_proof
    for part in ((0, 2), (5, 7), (0, 2), (2, 5), (5, 7)):  # out of order, and repeated
        reply(*part)
    recorder.record(1.0)
    summary, heat = results(recorder)
    assert summary["coverage"]["swept"] == pytest.approx(1 * 0.5 + 2 * math.pi * 0.25**2, abs=0.02)
    assert summary["coverage"]["swept_twice"] == 0
    assert np.nanmax(heat) == pytest.approx(60)
    assert [robot["poses_until"] for robot in summary["robots"]] == [None, -38.5, None]


@pytest.mark.parametrize(("first", "metres"), [(0, 2.0), (12, 0.9), (25, 0.0)])
def test_a_watcher_counts_only_what_a_robot_drove_with_its_tool_on(tmp_path, first, metres):
    log = PoseLog(tmp_path / "poses", anew=True)
    for k in range(50):
        log.append(k / 2, (1 + k / 10, 2.0), tool_on=k < 20)
    recorder = WatchRecorder(prepare(tmp_path, job="once", tool={"width": 0.5}), keyed=False)
    nonce = recorder.poses.request(0.0, 1).nonce
    recorder.poses.hear(1.0, PoseReply(1, nonce, 7, first, log.count, 30.0, log.read(first, 99)))
    recorder.record(1.0)
    expected = metres and 0.5 * metres + math.pi * 0.25**2
    assert results(recorder)[0]["covered"]["area"] == pytest.approx(expected, abs=0.02)
