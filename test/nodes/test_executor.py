"""What starting ROS loads into a process."""

import subprocess
import sys

from ros_support import TIMEOUT, loopback

PROGRAM = """
import sys, rclpy
from ros_dra.nodes.executor import ros
with ros():
    rclpy.create_node("probe")
print(*sys.modules)
"""


def test_a_node_does_without_the_code_generator():
    with loopback():
        output = subprocess.check_output([sys.executable, "-c", PROGRAM], timeout=TIMEOUT)
    loaded = set(output.decode().split())
    assert "rosidl_generator_py" in loaded
    assert not loaded & {"lark", "em"}
