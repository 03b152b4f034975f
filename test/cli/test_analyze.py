import json
import math

import pytest
from support import usually
from teams import write_scenario

from ros_dra.cli.main import main

RING = ["ring", "--agents", "10"]
# Two robots stay together, and the third visits for 10 s in every 100.
VISITS = "start,end,a,b\n0,1000,ann,bob\n" + "".join(
    f"{t},{t + 10},cat,bob\n" for t in range(0, 1000, 100)
)


@pytest.fixture
def analyze(capsys):
    def analyze(*words):
        assert main(["analyze", *map(str, words)]) == 0
        text = capsys.readouterr().out
        assert main(["analyze", *map(str, words), "--json"]) == 0
        answer = json.loads(capsys.readouterr().out, parse_constant=pytest.fail)
        assert text.startswith(f"Will it converge? {answer['converges'].title()}.")
        return answer

    return analyze


def write_run(folder, links=VISITS, **changes):
    robots = [
        {"name": name, "active": name != "gone", "curvature": curvature}
        for name, curvature in {"ann": 1, "bob": 2, "cat": 4, "gone": 9}.items()
    ]
    summary = {
        "format": 1,
        "duration": 1000,
        "period": 0.5,
        "radio": {"range": 6, "loss": 0, "delay": 0.4},
        "rule": {"name": "auto"},
        "robots": robots,
    }
    (folder / "summary.json").write_text(json.dumps(summary | changes))
    (folder / "links.csv").write_text(links)
    return folder


def test_a_rings_figures(analyze):
    found = analyze(*RING, "--curvature", 2, "--step", 0.05)["tolerance"]
    second = 2 - 2 * math.cos(math.pi / 5)
    assert found["spectrum"] == pytest.approx({"second": second, "largest": 4})
    assert found["step"] == pytest.approx({"paper": second / 16, "ours": 0.25})
    assert found["delay"] == {"paper": None, "ours": 3}
    assert found["window"] == 0


def test_with_no_step_the_safe_delay_is_for_a_quarter_of_the_stable_one(analyze):
    found = analyze(*RING)["tolerance"]
    assert (found["delay_step"], found["delay"]["ours"]) == (pytest.approx(0.125), 2)


@pytest.mark.parametrize(
    ("options", "verdict", "advice"),
    usually(
        slice(0, None, 2),
        [
            ("--loss 0.9", "yes", ""),
            ("--loss 0.99", "yes", "100 times as many rounds"),
            ("--loss 1", "no", "Lower the loss"),
            ("--step 0.001", "yes", "A step of 0.25 is still stable"),
            ("--step 0.3", "probably", ""),
            ("--step 0.6", "doubtful", "Lower the step to 0.25"),
            ("--step 0.2 --delay 5", "doubtful", "cut the delay to 1 "),
            ("--step 0.01 --link-mapping log:1/8", "roughly", "stop short"),
            ("--step 0.01 --node-mapping signum:0.5,1.5", "doubtful", "chatters"),
            ("--step 0.001 --node-mapping signum:1,2", "doubtful", "--largest-signal"),
            ("--step 0.01 --node-mapping saturation:1", "probably", ""),
            ("--step 0.01 --node-mapping saturation:1 --largest-signal 2", "yes", "quicker"),
        ],
    ),
)
def test_verdicts(analyze, options, verdict, advice):
    answer = analyze(*RING, *options.split())
    assert answer["converges"] == verdict
    assert advice in " ".join(answer["advice"])
    assert bool(advice) == bool(answer["advice"])


def test_a_graph_file_as_a_spreadsheet_saves_it(analyze, tmp_path):
    path = tmp_path / "graph.csv"
    path.write_text("From;To;Weight\r\na;b;0,5\r\nB;c;0,5\r\n", encoding="utf-16")
    assert analyze(path)["tolerance"]["spectrum"] == pytest.approx({"second": 0.5, "largest": 1.5})


def test_a_runs_window_comes_from_its_contacts(analyze, tmp_path):
    answer = analyze(write_run(tmp_path))
    assert (answer["converges"], answer["advice"]) == ("yes", [])
    found = answer["tolerance"]
    assert (found["window_seconds"], found["window"]) == (90, 180)
    assert found["step"] == pytest.approx({"paper": 1 / (2 * 9 * 182), "ours": 1 / 12})


def test_the_theorem_uses_the_weakest_window_not_the_whole_union(analyze, tmp_path):
    found = analyze(write_run(tmp_path, VISITS + "0,1,ann,cat\n"))["tolerance"]
    assert found["spectrum"]["second"] == pytest.approx(3)
    assert found["step"]["paper"] == pytest.approx(1 / (2 * 9 * 182))


def test_options_ask_what_if_of_a_run(analyze, tmp_path):
    run = write_run(tmp_path, rule={"name": "paper", "step": 0.05, "node_mapping": "linear"})
    assert analyze(run)["converges"] == "probably"
    slower = analyze(run, "--delay", 2)
    assert (slower["converges"], slower["given"]["delay"]) == ("doubtful", 4)


def test_a_robot_that_only_met_a_retired_one_is_named(analyze, tmp_path):
    answer = analyze(write_run(tmp_path, "start,end,a,b\n0,9,ann,bob\n0,9,cat,gone\n"))
    assert (answer["converges"], answer["groups"]) == ("no", [["ann", "bob"], ["cat"]])


@pytest.mark.parametrize(("duration", "verdict"), [(1400, "yes"), (2000, "doubtful")])
def test_a_team_that_seldom_meets_is_told_to_run_longer(analyze, tmp_path, duration, verdict):
    answer = analyze(write_run(tmp_path, duration=duration))
    assert answer["converges"] == verdict
    assert "Run for longer" in answer["advice"][0]


def test_a_team_with_no_rule_does_not_converge(analyze, tmp_path):
    assert analyze(write_run(tmp_path, rule={"name": "none"}))["converges"] == "no"


@pytest.mark.slow
def test_a_simulated_runs_window_is_the_one_in_its_summary(analyze, tmp_path, capsys):
    path = write_scenario(tmp_path, size=(12, 6), radio={"range": 3}, duration=300)
    assert main(["simulate", str(path), "--out", str(tmp_path)]) == 0
    capsys.readouterr()
    window = json.loads((tmp_path / "summary.json").read_text())["window"]
    assert window > 10
    assert analyze(tmp_path)["tolerance"]["window_seconds"] == pytest.approx(window)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["ring"], "add --agents N"),
        (["rign", "--agents", "5"], "Did you mean 'ring'"),
        (["ring", "--agents", "1"], "2 to 5,000 agents"),
        (["ring", "--agents", "999999999"], "2 to 5,000 agents"),
        ([*RING, "--loss", "30"], "as in 0.3"),
        ([*RING, "--step", "nan"], "--step from"),
        ([*RING, "--curvature", "0"], "--curvature from"),
        ([*RING, "--delay", "-1"], "--delay is -1"),
        ([*RING, "--seed", "-1"], "0 or more"),
    ],
)
def test_bad_options(capsys, words, message):
    assert main(["analyze", *words]) == 2
    assert message in capsys.readouterr().err


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        ({"format": 2}, "summary.json: it has format 2"),
        ({"radio": {}}, "summary.json: the key 'loss' is missing"),
        ({"period": 0}, "summary.json: 'period' is 0"),
        ({"robots": []}, "summary.json: under two robots were active"),
        ({"links": "start;end;a;b\n"}, "links.csv, line 1"),
        ({"links": "start,end,a,b\n0,1,ann,bob\n5,"}, "links.csv, line 3"),
        ({"links": "start,end,a,b\n3,1,ann,bob\n"}, "links.csv, line 2"),
    ],
)
def test_a_damaged_run(capsys, tmp_path, damage, message):
    assert main(["analyze", str(write_run(tmp_path, **damage))]) == 2
    assert message in capsys.readouterr().err
