"""Teams with names, and the code that a whole team loads."""

import pytest
from support import ROOT
from teams import prepare, write_scenario

from ros_dra.dds.domains import ROBOT_INDEX, multicast_port, robot_index, unicast_port
from ros_dra.errors import InputError
from ros_dra.updates.robot_site import RobotSite
from ros_dra.updates.succession import next_revision, revision_of


def test_a_name_sets_a_team_apart(tmp_path):
    plain, power, data = (
        prepare(tmp_path, demand=9, team=name) for name in (None, "power", "data")
    )
    assert (plain.scenario.namespaces[0], power.scenario.namespaces[0]) == ("scout", "scout/power")
    assert len({each.team.fingerprints for each in (plain, power, data)}) == 3
    assert ROBOT_INDEX == robot_index("") < robot_index("power") != robot_index("data")
    assert max(unicast_port(0, robot_index(f"t{k}")) + 1 for k in range(99)) < multicast_port(1)
    for file, team in ((tmp_path / "scenario.yaml", ""), (None, "data")):
        site = RobotSite(file, "scout", lambda name: tmp_path / f"{name}.journal", team)
        assert site.journal == tmp_path / "data" / "scout.journal"


@pytest.mark.parametrize("name", ["my team", "../up", "9", "é", "a" * 65])
def test_one_that_no_topic_can_have_is_refused(tmp_path, name):
    with pytest.raises(InputError, match=r"team.*topic's name"):
        prepare(tmp_path, demand=9, team=name)


@pytest.mark.parametrize(
    ("keys", "message"),
    [({"team": "power"}, "cannot rename"), ({"rule": "own_rule:Averaging"}, "never brings in")],
)
def test_an_update_brings_no_new_name_and_no_code(tmp_path, monkeypatch, keys, message):
    monkeypatch.syspath_prepend(ROOT / "examples")
    first = revision_of(prepare(tmp_path, demand=9))
    with pytest.raises(InputError, match=message):
        next_revision(first, prepare(tmp_path, demand=9, **keys), 0.0)


def test_a_robot_imports_only_what_its_own_file_names(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "examples")
    offered = revision_of(prepare(tmp_path, demand=9, rule="own_rule:Averaging"))

    def site():
        return RobotSite(tmp_path / "scenario.yaml", "fox", lambda n: tmp_path / f"{n}.journal")

    assert site().made_ready(offered)[1].scenario.rule.name == "own_rule:Averaging"
    write_scenario(tmp_path, demand=9)
    with pytest.raises(InputError, match="never brings in"):
        site().made_ready(offered)
