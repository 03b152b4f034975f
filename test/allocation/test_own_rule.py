"""A user's own rule, named in a scenario by its import path."""

import pytest
from support import ROOT
from teams import assert_at_the_optimum, prepare, simulate

from ros_dra.errors import InputError
from ros_dra.robot.robot import Robot
from ros_dra.storage.journal import MemoryJournal
from ros_dra.wire.codec import Codec

FAULTY = """class Mute:
    def start(self, account): return self
    def exchange(self, stamp, heard): return (), {}
class Broken:
    def start(self, account): return None
"""


def test_it_reaches_the_optimum_with_an_exact_total_and_its_signal_crosses_the_wire(
    tmp_path, monkeypatch
):
    monkeypatch.syspath_prepend(ROOT / "examples")
    radio = {"range": 100, "loss": 0.5}
    prepared = prepare(tmp_path, demand=90, duration=60, radio=radio, rule="own_rule:Averaging")
    summary, _ = simulate(prepared)
    assert_at_the_optimum(summary)
    assert summary["rule"] == {"name": "own_rule:Averaging"}
    team, codec = prepared.team, Codec(prepared.team)
    robot = Robot(team, 0, prepared.scenario.robots[0].capabilities(), MemoryJournal(), 1)
    packet = robot.step(0.0)[0].packet
    assert codec.decode(codec.encode(packet)).message.signal == packet.message.signal


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        ("nowhere:Rule", "cannot be loaded"),
        ("builtins:dict", "is not a rule"),
        ("faulty_rules:Mute", "one to three numbers"),
        ("faulty_rules:Broken", "fails at its first step"),
    ],
)
def test_one_that_is_unfit_is_refused_with_its_place(tmp_path, monkeypatch, rule, message):
    (tmp_path / "faulty_rules.py").write_text(FAULTY)
    monkeypatch.syspath_prepend(tmp_path)
    with pytest.raises(InputError, match=f"scenario.yaml.*rule.*{message}"):
        prepare(tmp_path, demand=90, rule=rule)
