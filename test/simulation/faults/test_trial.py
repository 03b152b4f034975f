import pytest
from support import long_cases

from ros_dra.allocation.ledger import Ledger
from ros_dra.cli.main import main
from ros_dra.robot.robot import Robot
from ros_dra.simulation.faults import trial
from ros_dra.simulation.faults.trial import Trial

FURTHER_SEEDS = long_cases(range(10, 60))


@pytest.mark.slow
@pytest.mark.parametrize("seed", [*range(10), *FURTHER_SEEDS, 359, 413, 480, 874, 952, 1922])
def test_the_invariants_hold_and_the_healed_team_reaches_the_optimum(seed):
    assert Trial(seed).run() is None


@pytest.mark.slow
def test_a_seed_replays_from_one_command(capsys):
    outputs = [(main(["faults", "--seed", "3"]), capsys.readouterr().out) for _ in range(2)]
    assert outputs[0] == outputs[1]
    assert outputs[0][0] == 0
    assert "healed" in outputs[0][1]


@pytest.mark.slow
def test_a_robot_that_publishes_before_it_saves_is_caught(monkeypatch, capsys):
    save = Robot._save
    monkeypatch.setattr(Robot, "_save", lambda self: bool(self.view.steps % 8) or save(self))
    assert main(["faults", "--count", "10"]) == 1
    assert "Replay it with: ros-dra faults --seed" in capsys.readouterr().out


@pytest.mark.slow
def test_a_ledger_that_never_cancels_is_caught(monkeypatch):
    monkeypatch.setattr(Ledger, "cancel", lambda self, peer: None)
    monkeypatch.setattr(trial, "HEALED_TICKS", 200)
    assert any(Trial(seed).run() for seed in range(5))
