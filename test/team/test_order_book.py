import pytest
from hypothesis import given
from hypothesis import strategies as st
from teams import StandingTeam, prepare

from ros_dra.team.order_book import KEPT, OrderBook
from ros_dra.team.orders import MAX_ID, MAX_NAMED_ZONES, Bid, Kind, Order, Outcome
from ros_dra.team.packets import Command, Header, OrdersPacket
from ros_dra.wire.codec import Codec
from ros_dra.wire.frame import MAX_NUMBERS

SMALL = st.integers(0, 3)
ORDERS = st.builds(
    Order,
    id=st.sampled_from(["a", "b", "Küche 2026-01-01"]),
    kind=st.sampled_from([Kind.SWEEP, Kind.VISIT]),
    issued=SMALL,
    zones=st.tuples(SMALL),
    place=st.tuples(SMALL, SMALL),
    dwell=SMALL,
    rank=SMALL,
    outcome=st.sampled_from(Outcome),
    bid=st.builds(Bid, SMALL, SMALL, st.integers(-1, 2)),
)


@given(st.lists(ORDERS, max_size=8), st.randoms(use_true_random=True))
def test_books_agree_whatever_the_sequence_of_the_news(orders, random):
    again = random.sample(orders * 2, 2 * len(orders))
    assert sorted(OrderBook(orders).orders) == sorted(OrderBook(again).orders)


@given(ORDERS)
def test_an_order_comes_back_from_its_numbers(order):
    assert Order.from_numbers([float(x) for x in order.numbers()]) == order


def test_an_order_from_a_clock_that_is_behind_still_comes_later():
    book = OrderBook()
    book.give(Order("a", Kind.IDLE, issued=1e9))
    book.give(Order("b", Kind.SWEEP, issued=5.0))
    assert [job.id for job in book.jobs] == ["b"]
    book.give(Order("c", Kind.PATROL, issued=3.0))
    assert (book.mode, book.jobs) == (Kind.PATROL, [])


def test_the_latest_jobs_are_kept_and_all_are_told_in_packets_that_fit(tmp_path):
    book, codec = OrderBook(), Codec(prepare(tmp_path).team, bytes(32))
    for k in range(100):
        book.give(Order(f"{k:{MAX_ID}}", Kind.SWEEP, k, tuple(range(k % (MAX_NAMED_ZONES + 1)))))
    frames = [codec.encode(OrdersPacket(Header(0, 1, 1, 0, 0.0), book.news())) for _ in range(70)]
    told = {int(order.id) for frame in frames for order in codec.decode(frame).orders}
    assert told == set(range(100 - KEPT[Kind.SWEEP], 100))
    assert max(len(frame.numbers) for frame in frames) <= MAX_NUMBERS


@pytest.mark.parametrize(("zones", "taken"), [((), True), ((7,), False)])
def test_one_robot_passes_on_an_order_that_it_can_carry_out(tmp_path, zones, taken):
    group = StandingTeam(prepare(tmp_path, job="idle")).run(4)
    robot, codec = group.robots[1], Codec(group.prepared.team)
    command = Command(
        "order", *robot.own.member_id, robot.serial, order=Order("x", Kind.SWEEP, 0, zones)
    )
    robot.receive(codec.decode(codec.encode(command)))
    assert [each.state.job for each in group.run(4).robots] == ["x" * taken] * 3
    assert group.boot(2, nonce=1).state.job == "x" * taken
