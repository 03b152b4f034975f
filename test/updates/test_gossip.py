from random import Random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from maps import room, write_map
from revisions import SPILL, after, first

from ros_dra.updates.gossip import RevisionGossip
from ros_dra.updates.revision import MAX_MANIFEST, MAX_SENT, Revision, digest_of
from ros_dra.updates.taking_up import NextRevision
from ros_dra.wire.revision_packets import MAX_BYTES, Offer, Piece, decode, encode

KEY = bytes(range(32))
NAMES = "scout", "mule", "fox"


class Air:
    """Robots that take up what they have fetched, and any operators. Each hears those ``near``."""

    def __init__(self, revision, names=NAMES, loss=0.0):
        self.robots = [RevisionGossip(name, KEY) for name in names]
        self.operators, self.sent = [], []
        self.near = lambda a, b: True
        self.change = lambda data: data
        self._next = [NextRevision(robot) for robot in self.robots]
        self._random, self._loss = Random(1), loss
        for robot in self.robots:
            robot.hold(revision)

    def give(self, revision, key=KEY):
        self.operators.append(RevisionGossip("", key))
        self.operators[-1].hold(revision)

    def run(self, steps):
        everyone = [*self.robots, *self.operators]
        for _ in range(steps):
            for robot, following in zip(self.robots, self._next, strict=True):
                if revision := following.fetched():
                    robot.hold(revision)
            for sender in everyone:
                for data, _ in sender.step():
                    self.sent.append(data)
                    for other in everyone:
                        if (
                            self.near(sender.name, other.name)
                            and self._random.random() >= self._loss
                        ):
                            other.receive(self.change(data))
        return [robot.held.version for robot in self.robots]


def noisy_map(folder):
    shades = np.random.default_rng(1).integers(0, 80, (400, 400), np.uint8)
    shades[-80:, :160] = 255 * room(160, 80)
    return write_map(folder, shades, "noisy.png").name


def test_a_team_that_was_never_updated_sends_nothing_until_it_is_asked(tmp_path):
    air = Air(first(tmp_path))
    air.run(50)
    assert air.sent == []
    air.operators.append(operator := RevisionGossip("", KEY))
    air.run(5)
    assert sorted(operator.heard) == sorted(NAMES)


def test_a_map_spreads_from_robot_to_robot_at_half_loss_and_is_not_sent_again(tmp_path):
    old = first(tmp_path)
    new, air = after(old, tmp_path, map=noisy_map(tmp_path)), Air(old, loss=0.5)
    line = "", *NAMES
    air.near = lambda a, b: abs(line.index(a) - line.index(b)) == 1
    air.give(new)
    assert air.run(250) == [new.version] * 3
    assert air.robots[2].held.images == new.images
    assert air.robots[0].offer.holders == 0b111
    assert max(map(len, air.sent)) <= MAX_BYTES

    air.sent, air.operators = [], []
    air.give(last := after(new, tmp_path, map="noisy.yaml", zones=[SPILL]))
    assert air.run(100) == [last.version] * 3
    pieces = (x for data in air.sent if isinstance(x := decode(data, KEY), Piece))
    assert {piece.digest for piece in pieces} == {last.version.digest}


def test_thirty_robots_that_have_an_update_each_receive_under_a_kilobyte_a_second(tmp_path):
    old = first(tmp_path, robots=30)
    air = Air(after(old, tmp_path, zones=[SPILL]), old.lineage.names)
    air.run(60)
    air.sent = []
    air.run(120)
    assert 0 < sum(len(data) + 130 for data in air.sent) / 60 < 1000


@pytest.mark.parametrize("key", [None, bytes(32)])
def test_a_forged_update_changes_nothing(tmp_path, key):
    air = Air(old := first(tmp_path))
    air.give(after(old, tmp_path, zones=[SPILL]), key)
    assert air.run(30) == [old.version] * 3
    assert all(robot.rejected for robot in air.robots)


def test_a_replayed_or_older_update_changes_nothing(tmp_path):
    air = Air(old := first(tmp_path))
    air.give(one := after(old, tmp_path, zones=[SPILL]))
    air.run(20)
    recorded, two = air.sent.copy(), after(one, tmp_path)
    air.give(two)
    air.run(20)
    for data in recorded:
        for robot in air.robots:
            robot.receive(data)
        assert air.run(1) == [two.version] * 3


def test_a_torn_update_changes_nothing_until_it_comes_whole(tmp_path):
    def tear(data):
        piece = decode(data, KEY)
        is_image = isinstance(piece, Piece) and piece.digest in new.images
        return encode(piece._replace(data=piece.data[:-1]), KEY) if is_image else data

    air = Air(old := first(tmp_path))
    air.give(new := after(old, tmp_path, map=noisy_map(tmp_path)))
    air.change = tear
    assert air.run(40) == [old.version] * 3
    air.change = lambda data: data
    assert air.run(40) == [new.version] * 3


def test_an_oversized_update_is_not_fetched_and_the_robot_says_why(tmp_path):
    air = Air(old := first(tmp_path))
    new = after(old, tmp_path, zones=[SPILL])
    air.robots[0].receive(encode(Offer("", new.version, size=MAX_MANIFEST + 1), KEY))
    assert (air.robots[0].rejected, air.robots[0].later()) == (1, [])

    (size,) = new.wanted.values()
    manifest = new.manifest.replace(b", %d]" % size, b", %d]" % (MAX_SENT + 1))
    version = new.version._replace(digest=digest_of(manifest))
    robot, following = air.robots[0], NextRevision(air.robots[0])
    robot.receive(encode(Offer("", version, size=len(manifest)), KEY))
    following.fetched()
    for number in range(0, len(manifest), 1000):
        robot.receive(encode(Piece(version.digest, number // 1000, manifest[number:][:1000]), KEY))
    assert following.fetched() is None
    assert "revision 1: the map and the mask take over 32 MB" in robot.offer.trouble
    assert Revision(new.manifest).version == new.version


def test_of_two_updates_at_once_the_later_wins_and_its_operator_hears_of_the_other(tmp_path):
    air = Air(old := first(tmp_path), loss=0.3)
    for issued in (7.0, 5.0):
        air.give(after(old, tmp_path, issued, retire_after=100 * issued))
    assert air.run(40) == [air.operators[0].held.version] * 3
    assert air.operators[0].offer.had_rival
    assert air.operators[1].later()[0].version == air.operators[0].held.version


def test_a_lone_robot_takes_the_later_of_two_updates_whichever_it_hears_last(tmp_path):
    air = Air(old := first(tmp_path), NAMES[:1])
    for issued in (7.0, 5.0):
        air.give(after(old, tmp_path, issued, retire_after=100 * issued))
    assert air.run(10) == [air.operators[0].held.version]


def test_another_team_with_the_same_key_is_left_alone(tmp_path):
    air = Air(ours := first(tmp_path))
    air.give(after(first(tmp_path, robots=2), tmp_path, zones=[SPILL]))
    assert air.run(30) == [ours.version] * 3


def test_an_offer_fits_in_a_packet_whatever_it_holds(tmp_path):
    robot = RevisionGossip("\U0001f916" * 64, KEY)
    robot.hold(first(tmp_path))
    addresses = tuple(f"198.151.100.{k}" for k in range(256))
    robot.offer = Offer(*robot.offer[:4], 2**2047, True, "ü" * 999, addresses, addresses)
    robot.receive(encode(Offer("new"), KEY))
    ((data, _),) = robot.step()
    assert decode(data, KEY).name == robot.name


@settings(derandomize=True, deadline=None, max_examples=300)
@given(st.integers(2, 120), st.binary(max_size=12))
def test_with_no_key_any_bytes_are_refused_or_read(place, noise):
    robot, whole = RevisionGossip("scout", None), encode(Offer("mule", peers=("192.0.2.1",)), None)
    robot.receive(whole[:place] + noise + whole[place + 1 :])
    assert robot.rejected or [*robot.heard.values()]
    assert all(name.isprintable() or not name.isascii() for name in map(str, robot.heard))
