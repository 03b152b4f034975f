import pytest
from maps import room, write_map
from teams import prepare

from ros_dra.errors import InputError


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"chargers": [2, 1]}, r"chargers, entry 1: this is no charger"),
        ({"chargers": [[2, 1, 90]]}, r"entry 1: a heading of 90 .* radians"),
        ({"chargers": [[2, 1], [40, 1]]}, r"entry 2: it cannot be reached .* \[7.7"),
        ({"chargers": [[2.1, 1.1], [2.2, 1.2]]}, r"entries 1 and 2 have no room"),
        ({"body": "TurtleBot3"}, r"turtlebot3_burger, turtlebot3_waffle\."),
        ({"zones": [{"priority": "high"}]}, r"'high' is no number. Give a whole one, 0 to 10"),
        ({"chargers": [[2, 1]], "demand": 5}, r"only on a map"),
        ({"events": [{"at": 1, "action": "pause"}], "demand": 5}, r"only a patrol can be paused"),
    ],
)
def test_a_mistake_is_named(tmp_path, keys, words):
    with pytest.raises(InputError, match=words):
        prepare(tmp_path, **keys)


def test_a_charger_may_lie_on_a_wall_but_not_behind_one(tmp_path):
    free = room(160, 80)
    free[:, 120:124] = 0
    keys = {"map": write_map(tmp_path, 255 * free).name, "start": [1.25, 1.25]}
    assert prepare(tmp_path, chargers=[[6.1, 2]], **keys).team.chargers
    with pytest.raises(InputError, match="cannot be reached"):
        prepare(tmp_path, chargers=[[6.4, 2]], **keys)


def test_chargers_can_be_added_without_losing_the_journals(tmp_path):
    before, after = prepare(tmp_path).team, prepare(tmp_path, chargers=["2, 1", [3, 1, 3.14]]).team
    assert before.fingerprints == after.fingerprints
    assert [*after.chargers.at.values()] == [((2, 1), 0), ((3, 1), 3.14)]
