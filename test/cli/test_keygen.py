import pytest

from ros_dra.bringup.robot_options import TeamCredentials
from ros_dra.cli.main import main
from ros_dra.errors import InputError
from ros_dra.storage.key_file import read_key


@pytest.fixture
def path(tmp_path):
    assert main(["keygen", str(tmp_path / "team.key")]) == 0
    return tmp_path / "team.key"


def test_a_key_is_new_private_and_never_shown(tmp_path, capsys):
    paths = tmp_path / "one.key", tmp_path / "deeper" / "two.key"
    assert [main(["keygen", str(path)]) for path in paths] == [0, 0]
    one, two = map(read_key, paths)
    credentials = TeamCredentials.read({"key": str(paths[0])})
    assert one != two
    assert len(one) == 32
    assert paths[0].stat().st_mode & 0o777 == 0o600
    assert (credentials.key, credentials.warnings) == (one, ())
    assert one.hex() not in capsys.readouterr().out
    assert repr(one) not in repr(credentials)


def test_a_key_is_never_replaced(path, capsys):
    before = path.read_bytes()
    assert main(["keygen", str(path)]) == 2
    assert "File exists" in capsys.readouterr().err
    assert path.read_bytes() == before


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_a_key_is_the_same_after_an_editor_has_saved_it(path, encoding):
    key = read_key(path)
    path.write_bytes(f" {path.read_text().strip().upper()} \r\n\r\n".encode(encoding))
    assert read_key(path) == key


@pytest.mark.parametrize("damage", [lambda t: t[:-3], lambda t: t + t, lambda t: "", str.title])
def test_a_damaged_key_is_refused_and_not_quoted(path, damage):
    text = path.read_text()
    path.write_text(damage(text).replace("Key-1", "key-2"))
    with pytest.raises(InputError, match="not a whole key") as refusal:
        read_key(path)
    assert text[20:40] not in str(refusal.value)


def test_a_key_given_in_place_of_its_path_is_not_quoted(path):
    text = path.read_text().strip()
    with pytest.raises(InputError, match="never the key") as refusal:
        TeamCredentials.read({"key": text})
    assert text[20:40] not in str(refusal.value)


def test_no_key_and_a_key_that_all_can_read_both_warn(path):
    path.chmod(0o644)
    assert "chmod 600" in TeamCredentials.read({"key": str(path)}).warnings[0]
    assert "no team key" in TeamCredentials.read({}).warnings[0]
