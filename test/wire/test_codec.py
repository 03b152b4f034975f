import math
import zlib
from random import Random

import numpy as np
import pytest
from teams import StandingTeam, prepare

from ros_dra import Limits, Sampled
from ros_dra.team.cell_codes import CellCodes, pack
from ros_dra.team.packets import (
    AgesPacket,
    Claim,
    ClaimPacket,
    Command,
    Heartbeat,
    OwnershipPacket,
    ProgressPacket,
    RelayedTransfer,
    Terms,
)
from ros_dra.wire.codec import Codec
from ros_dra.wire.frame import MAX_NUMBERS, REASONS, Rejected, WireFrame

KEY = bytes(range(32))


@pytest.fixture(scope="module")
def prepared(tmp_path_factory):
    return prepare(tmp_path_factory.mktemp("room"))


@pytest.fixture(scope="module")
def packets(prepared):
    sent = StandingTeam(prepared).run(30).sent
    heartbeat = next(p for p in reversed(sent) if isinstance(p, Heartbeat))
    ownership = next(p for p in sent if isinstance(p, OwnershipPacket) and len(p.delta.runs))
    states, _ = pack(np.arange(5, 90), np.arange(85) % 3 + 1, 0)
    return [
        heartbeat._replace(transfers=(RelayedTransfer(0, 101, 1, 102, 9, 4),)),
        ownership,
        Command("speed", 1, 102, 7, 0.4),
        ProgressPacket(heartbeat.header, states),
        AgesPacket(
            heartbeat.header,
            512.5,
            pack(np.arange(9, 99), np.arange(90) + 150, 0)[0],
            (3, 0, 2, 2, 0),
        ),
        ClaimPacket(heartbeat.header, Claim(12.5, 0.2, ((1.0, 2.0), (1.5, 2.0)))),
        Command("terms", 1, 102, 7, terms=Terms(Sampled((k, k) for k in range(50)), Limits(2.0))),
    ]


def reason(codec, frame):
    with pytest.raises(Rejected) as caught:
        codec.decode(frame)
    assert caught.value.reason in REASONS
    return caught.value.reason


def changed(frame, place, number):
    return frame._replace(numbers=[*frame.numbers[:place], number, *frame.numbers[place + 1 :]])


@pytest.mark.parametrize("key", [None, KEY], ids=["open", "tagged"])
def test_packets_come_back_as_they_were(prepared, packets, key):
    codec = Codec(prepared.team, key)
    heartbeat, ownership, command, progress, ages, claim, terms = (
        codec.decode(codec.encode(packet)) for packet in packets
    )
    assert (heartbeat, command, claim, terms) == (packets[0], packets[2], *packets[5:])
    assert (ages.clock, ages.seating) == (packets[4].clock, packets[4].seating)
    assert np.array_equal(ages.ages.unpack(), packets[4].ages.unpack())
    assert np.array_equal(progress.states.unpack(), packets[3].states.unpack())
    assert ownership.delta.runs.same_as(packets[1].delta.runs)
    assert ownership.delta.blocks.tolist() == packets[1].delta.blocks.tolist()


def test_with_a_key_no_number_can_be_changed(prepared, packets):
    codec = Codec(prepared.team, KEY)
    for frame in map(codec.encode, packets):
        for place, number in list(enumerate(frame.numbers))[1:]:
            assert (
                reason(codec, changed(frame, place, math.nextafter(number, math.inf))) == "forged"
            )


@pytest.mark.parametrize(
    ("theirs", "ours"),
    [(None, KEY), (KEY, None), (KEY[::-1], KEY)],
    ids=["none", "unexpected", "other"],
)
def test_another_key_or_none_is_refused(prepared, packets, theirs, ours):
    for packet in packets:
        assert (
            reason(Codec(prepared.team, ours), Codec(prepared.team, theirs).encode(packet))
            == "forged"
        )


def test_each_fault_is_named(prepared, packets, tmp_path):
    codec = Codec(prepared.team)
    frame = codec.encode(packets[0])
    assert reason(codec, changed(frame, 0, 2.0)) == "another wire version"
    assert reason(codec, changed(frame, 9, math.nan)) == "not finite"
    assert reason(codec, changed(frame, 3, 3.0)) == "malformed"
    assert reason(codec, frame._replace(numbers=[1.0] * (MAX_NUMBERS + 1))) == "oversized"
    assert reason(codec, WireFrame((), (), [])) == "malformed"
    assert reason(Codec(prepare(tmp_path, size=(8, 5)).team), frame) == "another map"
    assert reason(Codec(prepare(tmp_path, rule="paper").team), frame) == "another scenario"


@pytest.mark.long
@pytest.mark.slow
def test_without_a_key_no_frame_can_crash_a_robot(prepared, packets):
    random, codec = Random(1), Codec(prepared.team)
    odd = [
        0.0,
        1.0,
        2.0,
        -1.0,
        0.5,
        5e-324,
        1e-300,
        1e99,
        -1e99,
        1e308,
        2.0**52,
        2.0**53 - 1,
        math.inf,
    ]
    taken = 0
    for _ in range(70):
        group = StandingTeam(prepared).run(random.randrange(2, 12))
        for _ in range(25):
            source = random.choice([*group.run(1).sent[-4:], *packets])
            if not isinstance(source, Command):  # make it newer than the true ones
                header = source.header._replace(serial=source.header.serial + 1)
                source = source._replace(header=header)
            if isinstance(source, Heartbeat):
                source = source._replace(
                    news=(source.news[0]._replace(serial=header.serial), *source.news[1:])
                )
            frame = codec.encode(source)
            for _ in range(random.randint(1, 3)):
                frame = changed(frame, random.randrange(3, len(frame.numbers)), random.choice(odd))
            if random.random() < 0.1:
                frame = frame._replace(sizes=tuple(random.sample(frame.sizes, len(frame.sizes))))
            try:
                packet = codec.decode(frame)
            except Rejected:
                continue
            taken += 1
            for robot in group.robots:
                robot.receive(packet)
    assert taken > 300


@pytest.mark.slow
def test_a_robot_in_a_crowd_keeps_its_packets_small_and_still_exchanges_with_all(tmp_path):
    prepared = prepare(tmp_path, demand=300, robots=20)
    group, codec = StandingTeam(prepared).run(200), Codec(prepared.team, KEY)
    assert max(len(codec.encode(packet).numbers) for packet in group.sent[::7]) <= MAX_NUMBERS
    speeds = [robot.speed for robot in prepared.scenario.robots]
    assert group.shares == pytest.approx([300 * s / sum(speeds) for s in speeds], rel=1e-2)


@pytest.mark.parametrize(
    ("first", "deflated"),
    [
        (127, zlib.compress(b"\3\3")),
        (0, zlib.compress(b"\4")),
        (0, zlib.compress(bytes(10**5))),
        (0, b"junk"),
    ],
    ids=["beyond the floor", "no state", "too long", "not deflated"],
)
def test_progress_that_makes_no_sense_is_malformed(prepared, packets, first, deflated):
    codec = Codec(prepared.team)
    frame = codec.encode(packets[3]._replace(states=CellCodes(first, deflated)))
    assert reason(codec, frame) == "malformed"


def test_the_progress_of_a_large_floor_goes_out_in_packets_that_fit(prepared, packets):
    cells, codec = np.arange(0, 200_000, 7), Codec(prepared.team, KEY)
    states, told, start = np.random.default_rng(1).integers(1, 4, len(cells)), [], None
    while start != 0:
        packed, start = pack(cells, states, start or 0)
        assert len(codec.encode(packets[3]._replace(states=packed)).numbers) <= MAX_NUMBERS
        told.append(packed.unpack())
    assert np.array_equal(np.hstack(told), (cells, states))
