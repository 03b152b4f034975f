"""A drive for a base with wheels that go sideways: ``--drive own_drive:Sideways``."""

import cmath

from geometry_msgs.msg import Twist


class Sideways:
    def __init__(self, node) -> None:
        self.commands = node.create_publisher(Twist, "cmd_vel", 1)

    def go(self, pose, ahead, speed) -> None:
        way = complex(*ahead[0]) - complex(pose.x, pose.y)
        velocity = cmath.rect(speed, cmath.phase(way) - pose.heading)
        command = Twist()
        command.linear.x, command.linear.y = velocity.real, velocity.imag
        self.commands.publish(command)

    def stop(self) -> None:
        self.commands.publish(Twist())
