"""Transforms in the plane, as ROS has them."""

from geometry_msgs.msg import TransformStamped

from ros_dra.nodes.conversions import to_pose, to_time


def link(parent, child, pose, stamp):
    one = TransformStamped(child_frame_id=child)
    one.header.frame_id, one.header.stamp = parent, to_time(stamp)
    one.transform.translation.x, one.transform.translation.y = map(float, pose.position)
    one.transform.rotation = to_pose((0, 0), pose.heading, one.header.stamp).pose.orientation
    return one
