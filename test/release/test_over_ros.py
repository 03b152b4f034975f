"""The releases' topics and parameters, and one of their robots in a team with one of ours."""

import json
import subprocess

import pytest
import surface
from released import FIRST, SECOND, each_release
from ros_support import ROS_DRA, TIMEOUT, loopback, ros_bench, running
from support import LAST, usually

# isort: split
from std_msgs.msg import String

from ros_dra.nodes.topics import TICKS
from ros_dra.storage.key_file import write_key


@pytest.mark.slow
@pytest.mark.parametrize("release", usually(LAST, [FIRST, SECOND]), ids=lambda each: each.commit)
def test_nodes_keep_their_topics_and_parameters(release):
    before = release.fixture("surface")["ros"]
    with loopback():
        now = surface.ros_graph(release.folder / f"{release.scenarios[0]}.yaml", before)
    for kind, lines in before.items():
        assert set(lines) - set(now[kind]) == set()


@pytest.mark.slow
@each_release
@pytest.mark.parametrize("spares", [0, 5])
def test_a_released_robot_exchanges_shares_and_cells_with_a_new_one(tmp_path, release, spares):
    old_code = release.check_out(tmp_path / "release")
    write_key(key := tmp_path / "team.key")
    robots = [{"name": "old", "speed": 0.2}, {"name": "new", "speed": 0.6}]
    robots += [{"name": f"spare{k}", "spare": True} for k in range(spares)]
    keys = {"map": str(FIRST.folder / "rooms_map.yaml"), "start": [1.25, 1.25], "rate": 5}
    (scenario := tmp_path / "team.yaml").write_text(json.dumps(keys | {"robots": robots}))
    command = (
        *ROS_DRA,
        "robot",
        scenario,
        f"--key={key}",
        f"--journal={tmp_path}",
        "--drive=route",
    )
    with (
        ros_bench() as bench,
        running(*command, "--name=old", cwd=old_code),  # python -m looks in its folder first
        running(*command, "--name=new", cwd=tmp_path),
    ):
        heard = [bench.collect(String, f"/{name}/state", TICKS) for name in ("old", "new")]

        def settled():
            if not all(heard):
                return False
            states = [json.loads(messages[-1].data) for messages in heard]
            shares = [state["share"] for state in states]
            areas = [0.25 * sum(state["territory"]["lengths"]) for state in states]
            return (
                shares[1] > 1.5 * shares[0]
                and sum(shares) == sum(areas) == FIRST.fixture("rooms")["demand"]
                and areas == pytest.approx(shares, abs=0.75)
            )

        bench.until(settled)
        old, new = (json.loads(messages[-1].data) for messages in heard)
        assert new.keys() >= old.keys()
        assert new["books"].keys() >= old["books"].keys()
        for operator in (old_code, tmp_path):
            status = subprocess.run(
                [
                    *ROS_DRA,
                    "status",
                    scenario,
                    f"--key={key}",
                    "--json",
                    f"--wait={7 if spares else 30}",
                ],
                cwd=operator,
                capture_output=True,
                timeout=TIMEOUT,
            )
            rows = json.loads(status.stdout)["robots"][:2]
            assert [(row["standing"], row["heard"]) for row in rows] == [("member", "directly")] * 2
