"""Our profiles on the versions of DDS for which there is no rclpy here, in network namespaces."""

import shutil
import subprocess
import sys
import time
from importlib.util import find_spec
from pathlib import Path

import pytest
from namespaces import machines, until

pytestmark = [pytest.mark.slow, pytest.mark.long]

AS_A_ROBOT = """import os, sys
from ros_dra.dds.wifi_profiles import DdsProfile
DdsProfile(sys.argv[1].split(","), robot=True)
os.execv(sys.argv[2], sys.argv[2:])"""

CYCLONE = """import sys, time
from cyclonedds.builtin import BuiltinDataReader, BuiltinTopicDcpsParticipant
from cyclonedds.domain import DomainParticipant
own = DomainParticipant(0)
reader = BuiltinDataReader(own, BuiltinTopicDcpsParticipant)
while True:
    for other in reader.take(10):
        print("itself" if other.key == own.guid else "another", flush=True)
    time.sleep(0.1)"""


def as_a_robot(hosts):
    return sys.executable, "-c", AS_A_ROBOT, ",".join(host.address for host in hosts)


@pytest.mark.skipif(
    not (shutil.which("c++") and Path("/usr/include/fastdds").is_dir()),
    reason="it needs a compiler, and Debian 12's libfastrtps-dev (2.9), the nearest to Humble's",
)
def test_with_humbles_transports_a_robot_hears_its_base_and_its_team_and_no_other_base(tmp_path):
    program, source = tmp_path / "participant", Path(__file__).with_name("participant.cpp")
    subprocess.run(["c++", source, "-o", program, "-lfastrtps", "-lfastcdr"], check=True)
    humble = {"ROS_LOCALHOST_ONLY": "1", "LD_LIBRARY_PATH": ""}
    with machines(2) as hosts:
        for name, host in zip(("ash", "elm"), hosts, strict=True):
            host.add_ethernet()
            host.plug_in()
            host.start(tmp_path / f"{name}-base", program, f"{name}-base", "humble", **humble)
            host.start(tmp_path / name, *as_a_robot(hosts), program, name, **humble)
        expected = {
            "ash": {"ash", "ash-base", "elm"},
            "elm": {"elm", "elm-base", "ash"},
            "ash-base": {"ash", "ash-base"},
            "elm-base": {"elm", "elm-base"},
        }

        def heard(name):
            return (tmp_path / name).read_text().split("\n")[-60:-1]

        until(lambda: all(len(heard(name)) > 50 for name in expected))
        until(lambda: {name: set(heard(name)) for name in expected} == expected, 30)


@pytest.mark.skipif(not find_spec("cyclonedds"), reason="PyPI's cyclonedds, 11, is not installed")
def test_on_cyclone_11_two_robots_meet_after_45_s_apart(tmp_path):
    libraries = Path(find_spec("cyclonedds").origin).parents[1]
    (tmp_path / "libddsc.so.11").symlink_to(next(libraries.glob("cyclonedds.libs/libddsc*")))
    settings = {"LD_LIBRARY_PATH": str(tmp_path), "ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST"}
    logs = tmp_path / "ash", tmp_path / "elm"
    with machines(2) as hosts:
        for log, host in zip(logs, hosts, strict=True):
            host.plug_in()
            host.lose(100)
            host.start(log, *as_a_robot(hosts), sys.executable, "-c", CYCLONE, **settings)
        until(lambda: all("itself" in log.read_text() for log in logs))
        healed = time.monotonic() + 45
        until(lambda: time.monotonic() > healed)
        assert not any("another" in log.read_text() for log in logs)
        for host in hosts:
            host.lose(0)
        until(lambda: all("another" in log.read_text() for log in logs), 20)
