from random import Random

import pytest

from ros_dra.allocation.message import Message
from ros_dra.team.packets import Header, Heartbeat
from ros_dra.team.peers import Peers

HEARTBEAT = Heartbeat(Header(1, 1, 1, 0, 0.0), Message((1, 1), 0, (0.0,), {}), None, ())


@pytest.mark.parametrize(("loss", "lossy"), [(0.0, False), (0.3, False), (0.9, True)])
@pytest.mark.parametrize("seed", range(5))
def test_links_count_as_poor_until_heartbeats_show_otherwise(loss, lossy, seed):
    peers, random, verdicts = Peers(()), Random(seed), []
    assert not peers.lossy  # with no radio at all, a wait would be in vain
    for step in range(200):
        if random.random() >= loss:
            peers.heard(step, HEARTBEAT, True)
            verdicts.append(peers.lossy)
        peers.expire(step)
        for peer in peers.near.values():
            peer.unanswered += 1
    assert verdicts[0]
    assert set(verdicts[30 * (not lossy) :]) == {lossy}
