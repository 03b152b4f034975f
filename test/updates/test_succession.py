import json

import pytest
from maps import room, write_map
from revisions import SPILL, after, first
from teams import TRIO, prepare

from ros_dra.allocation.costs import Limits
from ros_dra.errors import InputError
from ros_dra.scenario.prepared import prepare_scenario
from ros_dra.scenario.reader import read_scenario
from ros_dra.team.capabilities import Capabilities
from ros_dra.updates import revision as revision_module
from ros_dra.updates.changes import changes
from ros_dra.updates.revision import Revision
from ros_dra.updates.succession import joined, revision_of


def test_a_first_revision_prepares_to_the_same_team_as_its_files(tmp_path):
    mask = write_map(tmp_path, 255 * room(100, 60), "mask.png").name
    events = [{"at": 5, "robot": "007", "action": "join"}]
    prepared = prepare(tmp_path, keepout=mask, events=events, zones=[SPILL | {"name": "null"}])
    again = revision_of(prepared).prepare()
    assert (again.team.fingerprints, again.team.names[-1]) == (prepared.team.fingerprints, "007")


@pytest.mark.parametrize("name", ["a\u00a0b", "Zoe\u0308", "\u7532", "a: #b"])
def test_a_name_that_was_written_with_escapes_stays_as_it_is(tmp_path, name):
    keys = {"demand": 5, "title": "\U0001f9f9", "robots": [name]}
    (tmp_path / "team.yaml").write_text(json.dumps(keys))
    prepared = prepare_scenario(read_scenario(tmp_path / "team.yaml"))
    assert revision_of(prepared).prepare().team.names == (name,)


def test_what_a_robot_was_told_stays_unless_the_update_changes_that_key():
    old, new = Capabilities(0.5, Limits(0, 50)), Capabilities(0.5, Limits(0, 40))
    assert Capabilities(0.3, Limits(5, 50)).revised(old, new) == Capabilities(0.3, Limits(5, 40))


def test_robots_keep_their_numbers_and_the_total_its_quanta(tmp_path):
    old = first(tmp_path)
    new = after(old, tmp_path, robots=[{"name": "Émile"}, TRIO[2], TRIO[0]], zones=[SPILL])
    before, team = old.prepare().team, new.prepare().team
    assert team.names == ("scout", "mule", "fox", "Émile")
    assert (team.removed, team.regulars, team.spares) == ({1}, [0, 2, 3], {3})
    assert team.initial_shares == (*before.initial_shares, 0)
    assert team.demand == pytest.approx(len(team.floor) * 0.25)
    assert team.lineage == before.lineage
    undone = after(new, tmp_path)
    assert (changes(old, undone), undone.version.number) == ([], 2)
    assert undone.prepare().team.fingerprints != before.fingerprints


def test_changes_are_put_in_words(tmp_path):
    old = first(
        tmp_path, chargers=[[1, 3]], checkpoints=[{"name": "valve", "at": [2, 2], "every": 99}]
    )
    new = after(
        old,
        tmp_path,
        robots=[TRIO[0] | {"speed": 0.7}, TRIO[1], {"name": "elm"}],
        zones=[SPILL],
        chargers=[[2, 3]],
        checkpoints=[{"name": "valve", "at": [2, 1], "every": 99}],
        map=write_map(tmp_path, 255 * room(170, 80), "wider.png").name,
        job="idle",
        duration=5,
    )
    assert changes(old, new) == [
        *("removes the robot fox", "adds the robot elm", "changes scout's speed from 1 to 0.7"),
        *("adds the keep-out spill", "removes the charger at 1,3", "adds the charger at 2,3"),
        *("changes the checkpoint valve", "changes the map", "changes 'job' from patrol to idle"),
    ]


@pytest.mark.parametrize("robots", [TRIO, 3])
def test_a_robot_that_adds_itself_is_slow_and_never_outranks_an_operator(tmp_path, robots):
    old = first(tmp_path, robots=robots)
    grown = joined(old, "elm", old.prepare().team.floor)
    *others, elm = grown.prepare().scenario.robots
    assert (elm.name, elm.speed) == ("elm", min(robot.speed for robot in others))
    assert changes(old, grown) == ["adds the robot elm"]
    assert old.version < grown.version < after(old, tmp_path).version


def test_a_new_import_path_is_refused_and_never_imported(tmp_path):
    costly = [TRIO[0] | {"cost": "no.such:module"}, *TRIO[1:]]
    with pytest.raises(InputError, match=r"entry 1: the import path no.such:module is new"):
        after(first(tmp_path), tmp_path, robots=costly)
    without = after(first(tmp_path, robots=costly), tmp_path, robots=TRIO[1:])
    assert after(without, tmp_path).version.number == 2


def test_a_manifest_can_name_no_file_of_the_robot(tmp_path):
    old = first(tmp_path, demand=10)
    sly = old.changed(old.version, old.lineage, Map=str(tmp_path / "map.yaml"))
    assert sly.scenario.map is None


def test_a_map_over_the_limit_is_refused_by_name(tmp_path, monkeypatch):
    monkeypatch.setattr(revision_module, "MAX_SENT", 10)
    with pytest.raises(InputError, match=r"scenario.yaml: the map and the mask take over"):
        first(tmp_path)


@pytest.mark.parametrize("manifest", [b"", b"[]", b'{"format": 1}', b'{"format": 2}', b"\xff"])
def test_a_manifest_that_makes_no_sense_is_refused(manifest):
    with pytest.raises(InputError, match=r"damaged|Upgrade"):
        Revision(manifest)
