import pytest
from teams import prepare

from ros_dra.errors import InputError


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"chargers": [2, 1]}, r"chargers, entry 1: this is no charger"),
        ({"chargers": [[2, 1, 90]]}, r"entry 1: a heading of 90 .* radians"),
        ({"chargers": [[2, 1], [40, 1]]}, r"entry 2: it cannot be reached .* \[7.7"),
        ({"chargers": [[2.1, 1.1], [2.2, 1.2]]}, r"entries 1 and 2 have no room"),
        ({"chargers": [[2, 1]], "demand": 5}, r"only on a map"),
        ({"events": [{"at": 1, "action": "pause"}], "demand": 5}, r"only a patrol can be paused"),
    ],
)
def test_a_mistake_is_named(tmp_path, keys, words):
    with pytest.raises(InputError, match=words):
        prepare(tmp_path, **keys)


def test_chargers_can_be_added_without_losing_the_journals(tmp_path):
    before, after = prepare(tmp_path).team, prepare(tmp_path, chargers=["2, 1", [3, 1, 3.14]]).team
    assert before.fingerprints == after.fingerprints
    assert [*after.chargers.at.values()] == [((2, 1), 0), ((3, 1), 3.14)]
