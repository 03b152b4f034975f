import pytest
from support import long_cases

from ros_dra.allocation.ledger import Ledger
from ros_dra.cli.main import main
from ros_dra.robot.robot import Robot
from ros_dra.simulation.faults import trial
from ros_dra.simulation.faults.known_stalls import KNOWN_STALLS
from ros_dra.simulation.faults.trial import Trial
from ros_dra.tours.ages import CellState
from ros_dra.tours.patrol_itinerary import PatrolItinerary

USUAL_SEEDS = (1, 2, 3, 4, 5, 7, 9, 14, 48)
OPENS_FLOOR_AFTER_A_JOB = 387
MORE_SEEDS = {*range(60), *KNOWN_STALLS, OPENS_FLOOR_AFTER_A_JOB}.difference(USUAL_SEEDS)


@pytest.mark.headline
@pytest.mark.slow
@pytest.mark.parametrize("seed", [*USUAL_SEEDS, *long_cases(sorted(MORE_SEEDS))])
def test_the_invariants_hold_and_the_healed_team_gets_on(seed):
    failure = (each := Trial(seed)).run()
    if seed in KNOWN_STALLS and each.has_stalled:
        pytest.xfail(failure)
    assert failure is None


def test_the_usual_seeds_draw_every_kind_of_team():
    drawn = ", ".join(Trial(seed).drawn for seed in USUAL_SEEDS)
    kinds = (
        "job",
        "zone",
        "corridor",
        "pauses",
        "chargers",
        "updates",
        "no map",
        "bodies",
        "8 points",
    )
    assert [kind for kind in kinds if kind not in drawn] == []


def test_a_patrol_that_leaves_out_one_cell_is_caught(monkeypatch, capsys):
    assign = PatrolItinerary.assign
    monkeypatch.setattr(
        PatrolItinerary, "assign", lambda self, duty, *more: assign(self, duty - {0}, *more)
    )
    monkeypatch.setattr(trial, "HEALED_TICKS", 800)
    assert main(["faults", "--seed", "104"]) == 1
    assert "the cell at 0.225,0.225 has waited over" in capsys.readouterr().out
    monkeypatch.setattr("ros_dra.cli.faults.KNOWN_STALLS", {104})
    assert main(["faults", "--seed", "104"]) == 0
    assert "1 stalled as known" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("fault", "failure"),
    [(0, "have not finished the job"), (CellState.BLOCKED, "cells were not visited")],
    ids=["never ends", "gives up"],
)
def test_a_job_that_never_ends_or_gives_up_open_floor_is_caught(monkeypatch, fault, failure):
    each, heal = Trial(31), Trial._heal
    monkeypatch.setattr(trial, "FAULTY_TICKS", 5)
    monkeypatch.setattr(trial, "HEALED_TICKS", 400)

    def heal_and_break(self, tick):
        heal(self, tick)
        for robot in (machine.robot for machine in self.machines):
            if fault:
                robot.job.ages.give_up(range(len(self.team.floor)), fault)
                robot.job.tour.reopen = lambda: None
            else:
                robot.job.ages.note = robot.job.ages.give_up = lambda *_: None

    monkeypatch.setattr(Trial, "_heal", heal_and_break)
    assert failure in each.run()
    assert each.has_stalled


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
