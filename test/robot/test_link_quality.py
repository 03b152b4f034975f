from random import Random

import pytest

from ros_dra.robot.peers import Peers


@pytest.mark.parametrize(("loss", "lossy"), [(0.0, False), (0.3, False), (0.9, True)])
@pytest.mark.parametrize("seed", range(5))
def test_links_count_as_poor_until_heartbeats_show_otherwise(loss, lossy, seed):
    peers, random, verdicts = Peers(()), Random(seed), []
    for step in range(200):
        verdicts.append(peers.lossy)
        if random.random() >= loss:
            peers.heard(step, 1, None, True)
        peers.expire(step)
    assert verdicts[0]
    assert set(verdicts[30 * (not lossy) :]) == {lossy}
