"""Work at each checkpoint that one robot reaches: ``python at_checkpoint.py NAME``."""

import sys
import time

import rclpy
from std_msgs.msg import Bool, String


def inspect(checkpoint: String) -> None:
    hold.publish(Bool(data=True))
    time.sleep(5)  # take the picture, or read the meter
    print(f"inspected {checkpoint.data}", flush=True)
    hold.publish(Bool(data=False))


rclpy.init()
node = rclpy.create_node("inspector", namespace=sys.argv[1])
hold = node.create_publisher(Bool, "hold", 10)
node.create_subscription(String, "arrived", inspect, 10)
rclpy.spin(node)
