import json
import os
import zlib

import numpy as np
import pytest
from teams import StandingTeam, prepare

from ros_dra.errors import InputError
from ros_dra.storage.journal import from_bytes, to_bytes
from ros_dra.storage.journal_file import FileJournal
from ros_dra.team.packets import MemberRecord


@pytest.fixture
def group(tmp_path):
    return StandingTeam(prepare(tmp_path)).run(40)


def with_checksum(body):
    return b"%s\n%08x\n" % (body, zlib.crc32(body))


def test_format_1_reads_as_it_was_written():
    body = (
        b'{"format":1,"team":[7,8],"robot":1,"starts":3,"bulletins":[[1,9,0,5,0,2.5,0.4,6.0,7.5]],'
        b'"links":[[0,4,30,20,10]],"serials":[[0,4,77]],"register":[[0,2049],[2,4]]}'
    )
    checkpoint = from_bytes(with_checksum(body))
    assert checkpoint.records == (MemberRecord(1, 9, 0, 5, 0, 2.5, 0.4, 6.0, 7.5),)
    assert checkpoint.links == {(0, 4): (30, 20, 10)}
    assert checkpoint.ownership.owners_of(np.arange(6)).tolist() == [0, 0, 1, 1, 1, 1]
    assert (checkpoint.team, checkpoint.robot, checkpoint.starts) == ((7, 8), 1, 3)
    assert checkpoint.serials == ((0, 4, 77),)


def test_a_journal_cut_or_changed_anywhere_is_not_believed(group):
    data = to_bytes(group.journals[0].load())
    assert from_bytes(data.replace(b"\n", b"\r\n")).links == group.journals[0].load().links
    for place in range(len(data) - 1):
        assert from_bytes(data[:place]) is None
        assert from_bytes(data[:place] + b"\0" + data[place + 1 :]) is None


def test_a_robot_resumes_exactly_from_a_file(group, tmp_path):
    path, before = tmp_path / "deep" / "scout.journal", group.robots[0].state
    journal = FileJournal(path, group.prepared.team, 0)
    assert journal.load() is None
    journal.save(group.journals[0].load())
    with pytest.raises(InputError, match="a running robot has this journal"):
        FileJournal(path, group.prepared.team, 0)
    journal.close()
    group.journals[0] = FileJournal(path, group.prepared.team, 0)
    after = group.boot(0, nonce=5).state
    assert after.ledger == before.ledger
    assert after.territory.same_as(before.territory)


@pytest.mark.parametrize(
    ("fault", "robot"), [("damaged", 0), ("another map, scenario or robot", 1)]
)
def test_a_journal_that_is_of_no_use_is_kept_aside(group, tmp_path, fault, robot):
    path, data = tmp_path / "journal", to_bytes(group.journals[0].load())
    path.write_bytes(data := data if robot else data[:50])
    journal = FileJournal(path, group.prepared.team, robot)
    assert journal.load() is None
    assert fault in journal.note
    assert (tmp_path / "journal.old1").read_bytes() == data


def test_a_journal_from_a_later_release_is_refused_and_left_alone(group, tmp_path):
    (path := tmp_path / "journal").write_bytes(with_checksum(json.dumps({"format": 2}).encode()))
    with pytest.raises(InputError, match="format 2"):
        FileJournal(path, group.prepared.team, 0).load()
    assert path.exists()


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="there is no /dev/full")
def test_a_write_to_a_full_disk_leaves_the_last_journal_whole(group, tmp_path):
    journal = FileJournal(tmp_path / "journal", group.prepared.team, 0)
    journal.save(checkpoint := group.journals[0].load())
    (tmp_path / "journal.new").symlink_to("/dev/full")
    with pytest.raises(OSError, match="No space"):
        journal.save(checkpoint)
    assert journal.load().links == checkpoint.links
