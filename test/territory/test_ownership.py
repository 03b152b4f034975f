import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from ros_dra.territory.ownership import OwnershipMap, author_of, owner_of
from ros_dra.territory.ownership_sync import MAX_DISTINCT_ENTRIES, MAX_RUNS, OwnershipSync

CELLS = 200
FIRST = OwnershipMap.from_owners(np.arange(CELLS) * 3 // CELLS)

writes = st.tuples(
    st.integers(0, 2), st.integers(0, 2), st.sets(st.integers(0, CELLS - 1), min_size=1)
)


@st.composite
def ownership_maps(draw):
    ownership = FIRST
    for author, owner, cells in draw(st.lists(writes, max_size=30)):
        ownership = ownership.written(author, np.array(sorted(cells)), owner)
    return ownership


@settings(derandomize=True, deadline=None, max_examples=40)
@given(ownership_maps(), ownership_maps(), ownership_maps())
def test_ownership_maps_merge_to_the_same_in_any_order(a, b, c):
    one = a.merged(b.runs).merged(c.runs)
    other = c.merged(a.runs).merged(b.runs).merged(a.runs)
    assert np.array_equal(one.entries, other.entries)
    assert one.digest == other.digest
    assert one.merged(b.runs) is one


@settings(derandomize=True, deadline=None, max_examples=40)
@given(ownership_maps(), ownership_maps())
def test_gossip_brings_two_maps_to_agree_in_bounded_packets(a, b):
    best, pair, gossips = (
        np.maximum(a.entries, b.entries),
        [a, b],
        [OwnershipSync(), OwnershipSync()],
    )
    for turn in range(200):
        me, you = turn % 2, 1 - turn % 2
        if delta := gossips[me].next_delta(pair[me], {you: pair[you].digest}, [me]):
            assert len(delta.runs) <= MAX_RUNS
            assert len(set(delta.runs.entries.tolist())) <= MAX_DISTINCT_ENTRIES
            gossips[you].hear(me, delta)
            pair[you] = pair[you].merged(delta.runs)
    assert all(np.array_equal(ownership.entries, best) for ownership in pair)
    assert gossips[0].next_delta(pair[0], {1: pair[1].digest}, [0]) is None


def test_the_sender_stays_on_duty_until_it_sees_the_cell_accepted():
    cell = np.array([0])
    given_away = FIRST.written(0, cell, 1)
    assert 0 in given_away.assigned_to(0).cells()
    assert 0 in given_away.assigned_to(1).cells()
    assert 0 not in given_away.owned(0)
    accepted = given_away.merged(given_away.written(1, cell, 1).runs)
    assert 0 not in accepted.assigned_to(0).cells()
    assert accepted.territory_hash(1) != FIRST.territory_hash(1)
    assert accepted.territory_hash(2) == FIRST.territory_hash(2)


@given(ownership_maps(), st.sets(st.integers(0, 3)))
@settings(derandomize=True, deadline=None)
def test_the_author_sweeps_just_the_cells_of_an_absent_owner(ownership, absent):
    owners, authors = owner_of(ownership.entries), author_of(ownership.entries)
    expected = [a if o in absent else o for o, a in zip(owners, authors, strict=True)]
    assert owner_of(ownership.as_swept(absent).entries).tolist() == expected
