"""``ros-dra compare``, on runs of a few seconds."""

import csv
import json
import math
import os
import subprocess
import sys

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import ROOT
from teams import prepare, write_scenario

from ros_dra.cli.main import main
from ros_dra.study import compare
from ros_dra.study.sizing import first_guess, meets, search
from ros_dra.study.variants import combinations, variant

COSTS = """import os
def raising():
    raise ValueError("no such cost")
def killing():
    os._exit(9)
"""


@pytest.fixture
def roaming(tmp_path):
    return str(write_scenario(tmp_path, demand=90, duration=30, radio={"range": 100}))


def table(folder):
    with open(folder / "results.csv", newline="") as file:
        return [*csv.DictReader(file)]


def test_each_row_is_what_simulate_gives_and_a_study_resumes(tmp_path, roaming, capsys):
    words = ["compare", roaming, "--vary=loss=0,50%", "--vary=rule=paper,auto", "--seeds=2"]
    assert main([*words, "--jobs=2", f"--out={tmp_path / 'study'}"]) == 0
    rows = table(tmp_path / "study")
    assert [(row["loss"], row["rule"], row["seed"]) for row in rows] == [
        (loss, rule, seed) for loss in ("0", "50%") for rule in ("paper", "auto") for seed in "12"
    ]
    assert (tmp_path / "study/plots.png").read_bytes().startswith(b"\x89PNG")
    assert "converged_at" in capsys.readouterr().out

    assert main(["simulate", roaming, "--loss=0.5", "--seed=2", f"--out={tmp_path / 'one'}"]) == 0
    alone = json.loads((tmp_path / "one/summary.json").read_text())
    assert alone["converged_at"] > float(rows[3]["converged_at"])
    for key in ("converged_at", "cost_gap", "in_transit"):
        assert float(rows[-1][key]) == alone[key]

    lost, *kept = sorted((tmp_path / "study/runs").iterdir())
    written = [path.stat().st_mtime_ns for path in kept]
    lost.unlink()
    assert main([*words, "--jobs=1", f"--out={tmp_path / 'study'}"]) == 0
    assert table(tmp_path / "study") == rows
    assert [path.stat().st_mtime_ns for path in kept] == written


@pytest.mark.slow
@pytest.mark.parametrize(
    ("cost", "error"),
    [("raising", "no such cost"), pytest.param("killing", "killed", marks=pytest.mark.long)],
)
def test_a_run_that_fails_or_dies_leaves_the_others(tmp_path, cost, error):
    (tmp_path / "faulty.py").write_text(COSTS)
    robots = ["ash", "elm", {"name": "fir", "cost": f"faulty:{cost}"}]
    scenario = write_scenario(tmp_path, demand=90, duration=5, robots=robots)
    words = "compare", scenario, "--vary=robots=3,2", "--jobs=2", f"--out={tmp_path}"
    done = subprocess.run(
        [sys.executable, "-m", "ros_dra", *words],
        env=os.environ | {"PYTHONPATH": f"{tmp_path}{os.pathsep}{ROOT}"},
        capture_output=True,
        text=True,
    )
    failed, good = table(tmp_path)
    assert (done.returncode, good["error"], good["balance_error_max"]) == (1, "", "0.0")
    assert error in failed["error"]
    assert "failed    robots=3 seed=1: " in done.stdout


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--vary=lsos=0,1"], "Did you mean 'loss'?"),
        (["--vary=loss"], "loss has no values"),
        (["--vary=loss=0", "--vary=Loss=1"], "given twice"),
        (["--vary=loss=0,3"], "--vary loss: 3 is out of range"),
        (["--vary=speed=1,fast"], "--vary speed:"),
        (["--vary=step=0.1"], "--vary step: only the rule 'paper'"),
        (["--vary=chargers=2"], "--vary chargers: robots can drive to one only on a map"),
        (["--vary=seed=1,2", "--seeds=2"], "varied already"),
        (["--target=20min"], "only a patrol of a map"),
        (["--vary=loss=0,0.1", "--seeds=600"], "1,200 runs, and would take roughly"),
    ],
)
def test_bad_input_gets_one_message_and_leaves_nothing(
    tmp_path, roaming, monkeypatch, capsys, words, message
):
    monkeypatch.chdir(tmp_path)
    assert main(["compare", roaming, *words]) == 2
    assert message in capsys.readouterr().err
    assert not [*tmp_path.glob("runs/*")]


def test_only_the_papers_rule_is_run_with_each_step(roaming):
    found = combinations({"rule": ["paper", "auto"], "step": ["0.1", "0.2"]})
    rules = [variant(roaming, values).rule for values in found]
    assert [(r.name, r.step) for r in rules] == [("paper", 0.1), ("paper", 0.2), ("auto", None)]


def test_robots_get_their_values_and_chargers_stand_apart_beside_the_listed_ones(tmp_path):
    values = {"robots": "5", "chargers": "robots/2", "speed": "0.6", "endurance": "90min"}
    scenario = variant(write_scenario(tmp_path, chargers=[[6, 2, 1]]), values)
    assert [(r.speed, r.endurance, r.recharge) for r in scenario.robots] == [(0.6, 5400, 1350)] * 5
    first, second, third = scenario.chargers
    assert first == ((6, 2), 1)
    assert all(0.8 < math.dist(first.position, each.position) < 2 for each in (second, third))


@settings(derandomize=True)
@given(st.floats(1, 40), st.floats(0.6, 1.3), st.integers(1, 60))
def test_the_search_ends_at_a_fleet_that_is_enough_above_one_that_is_not(need, power, guess):
    def row(size):
        wait = (need / size) ** power
        figures = {"within_target": float(wait <= 1), "flat_batteries": 0}
        return {"robots": size, "revisit_99": wait, "target": 1.0, **figures}

    rows = search(lambda sizes: [[row(size)] for size in sizes], guess, 0.99)
    least = min(each["robots"] for each in rows if meets([each], 0.99))
    assert least == next(size for size in range(1, 50) if meets([row(size)], 0.99))
    assert least == 1 or least - 1 in [each["robots"] for each in rows]
    assert len(rows) <= 14


@pytest.mark.long
@pytest.mark.slow
def test_it_names_the_fleet_for_a_target_and_simulate_reports_the_same_part(tmp_path, capsys):
    scenario = str(write_scenario(tmp_path, robots=[{"speed": 0.5}]))
    rows = compare(scenario, {}, tmp_path / "fleet", target="100 s", jobs=1)
    assert [row["within_target"] >= 0.99 for row in rows] == [False, True, True]
    assert main(["compare", scenario, "--target=100", f"--out={tmp_path / 'fleet'}"]) == 0
    assert "2 robots keep 99% of the floor within 100 s; 1 fails" in capsys.readouterr().out
    words = "--target=100", "--duration=600", "--robots=2", f"--out={tmp_path / 'run'}"
    assert main(["simulate", scenario, *words]) == 0
    waits, target, *_ = capsys.readouterr().out.splitlines()
    assert f"{rows[1]['revisit_99']:.0f} s on 99%" in waits
    assert target == "target    100% of the floor is within 100 s"


def test_a_target_sets_the_length_of_a_run_whether_or_not_it_is_of_a_search(tmp_path):
    path = str(write_scenario(tmp_path, robots=[{"endurance": 600, "recharge": 180}]))
    assert variant(path, {"target": "4min", "robots": "4"}).duration == 2 * 780
    assert variant(path, {"target": "4min", "duration": "50"}).duration == 50


def test_the_first_guess_has_enough_at_work_while_the_most_are_charging(tmp_path):
    def guess(**battery):
        prepared = prepare(tmp_path, robots=[{"speed": 0.6, **battery}])
        lap_of_one = len(prepared.team.floor) * 0.5 / 0.6
        return first_guess(prepared, 2 * lap_of_one / 2.5)

    assert (guess(), guess(endurance=5400, recharge=3600)) == (3, 6)
